#!/bin/sh
# Prints what the host's crypt(3) makes of the password on stdin with the setting or hash $1.
# Prints nothing, or an error token, for a method that it lacks.
if command -v perl >/dev/null; then
  exec perl -e 'local $/; print crypt(<STDIN> // "", $ARGV[0]) // ""' -- "$1"
elif command -v cryptpw >/dev/null; then
  # With "des", busybox puts no prefix of its own before the setting.
  { cat; echo; } | cryptpw -m des -S "$1"
elif command -v mkpasswd >/dev/null; then
  case $1 in
    \$*) method= ;;
    *) method=--method=descrypt && set -- "${1%"${1#??}"}" ;;
  esac
  { cat; echo; } | mkpasswd --stdin ${method:+"$method"} --salt="$1"
else
  exit 127
fi
exit 0

#!/bin/sh
# Prints what the host's crypt makes of the password on stdin with the setting or hash $1.
# Prints nothing, or something that is no such hash, for a method that it lacks.
if command -v perl >/dev/null; then
  exec perl -e 'local $/; print crypt(<STDIN> // "", $ARGV[0]) // ""' -- "$1"
fi
command -v mkpasswd >/dev/null || exit 127

method=
case $1 in
  \$2*) setting=$(printf %.29s "$1") ;;
  \$*) setting=${1%\$*} ;;
  *) setting=$(printf %.2s "$1") method=des ;;
esac
# With "des", busybox puts no prefix of its own before the setting.
if mkpasswd --help </dev/null 2>&1 | grep -q BusyBox; then method=des; fi
{ cat && echo; } | mkpasswd -P 0 ${method:+-m "$method"} -S "$setting"
exit 0

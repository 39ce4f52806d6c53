#!/bin/sh
# Usage: FILE VALUE
# Sets a sysctl. Engines mount /proc/sys read-only, and the two names can then still be set by their programs.
if [ -w "$1" ]; then
  printf '%s\n' "$2" >"$1"
else
  case ${1##*/} in hostname | domainname) "${1##*/}" "$2" ;; esac
fi

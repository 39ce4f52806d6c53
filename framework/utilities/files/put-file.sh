#!/bin/sh
# Usage: PATH write|append|mkdir OWNER MODE, with the content on stdin. OWNER and MODE may be empty.
if [ -p "$1" ]; then
  echo 'is a FIFO, which would block' >&2
  exit 1
fi
umask 022
case $2 in
  write) cat >"$1" ;;
  append) cat >>"$1" ;;
  mkdir) mkdir -p "$1" ;;
esac || exit
# The owner goes first, since chown clears the setuid bit.
[ -z "$3" ] || chown -- "$3" "$1" || exit
[ -z "$4" ] || chmod "$4" "$1"

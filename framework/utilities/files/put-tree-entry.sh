#!/bin/sh
# Usage: PATH folder|file|link OWNER MODE [LINK_TARGET], with a file's content on stdin. OWNER may be empty.
# A file or link that is in the way is replaced, never followed.
set -e
if [ -L "$1" ] || [ ! -d "$1" ]; then
  rm -f "$1"
elif [ "$2" != folder ]; then
  echo "$1 is a folder on the host, which a $2 cannot replace" >&2
  exit 1
fi
umask 077
case $2 in
  folder) mkdir -p "$1" ;;
  file) cat >"$1" ;;
  link) ln -s -- "$5" "$1" ;;
esac
# The owner goes first, since chown clears the setuid bit.
[ -z "$3" ] || chown -h -- "$3" "$1"
[ "$2" = link ] || chmod "$4" "$1"

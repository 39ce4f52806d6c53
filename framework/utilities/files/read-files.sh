#!/bin/sh
# Usage: FOLDER BOUNDARY FILE...
# Prints a line with a letter for each FILE (f: regular, -: anything else), then each regular file followed
# by BOUNDARY. The boundary is kept in a file in FOLDER so that a single cat can do all of it.
boundary=$1/$2
[ -s "$boundary" ] || printf %s "$2" >"$boundary" || exit
shift 2
kinds=
for file; do
  shift
  if [ -f "$file" ]; then
    kinds=${kinds}f
    set -- "$@" "$file" "$boundary"
  else
    kinds=${kinds}-
  fi
done
echo "$kinds"
[ $# -eq 0 ] || exec cat "$@"

#!/bin/sh
# Usage: BOUNDARY PATH..., as find -exec gives them. For each path it prints the path, a NUL, st_mode in hex,
# a newline, the content of a file or the target of a link, and BOUNDARY.
boundary=$1
shift
for path; do
  printf '%s\000' "$path"
  stat -c %f "$path" || exit
  if [ -L "$path" ]; then
    readlink -n "$path" || exit
  elif [ -f "$path" ]; then
    cat "$path" || exit
  fi
  printf %s "$boundary"
done

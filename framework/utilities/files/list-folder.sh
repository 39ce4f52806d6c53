#!/bin/sh
# Prints each name in the folder $1, followed by a NUL.
if [ ! -d "$1" ]; then
  echo 'no such folder' >&2
  exit 1
fi
cd -P "$1" || exit
for name in * .[!.]* ..?*; do
  if [ -e "./$name" ] || [ -L "./$name" ]; then printf '%s\000' "$name"; fi
done

#!/bin/sh
# Prints the file $1. A FIFO or a device might never end, so only a regular file is read.
if [ -e "$1" ] && [ ! -f "$1" ]; then
  echo 'not a regular file' >&2
  exit 1
fi
exec cat "$1"

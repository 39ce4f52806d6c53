#!/bin/sh
# The reference test's commands and a hand-written undo, with no harness. Prints the nanoseconds of $1 rounds.
set -e
files='passwd passwd- shadow shadow- group group- gshadow gshadow- subuid subuid- subgid subgid-'
saved=$(mktemp -d)
cd /etc
for file in $files; do [ ! -e "$file" ] || cp -p "$file" "$saved"; done

started=$(date +%s%N)
round=0
while [ $((round += 1)) -le "$1" ]; do
  useradd -m tuser
  cat passwd shadow group gshadow >/dev/null
  id tuser >/dev/null
  stat /home/tuser >/dev/null
  cp -p "$saved"/* /etc
  rm -r /home/tuser
done
echo $(($(date +%s%N) - started))

#!/bin/sh
# Usage: FOLDER OWNER
# Makes the state folder, and then takes or drops its lock as each line of input says, with a line in answer.
# The kernel drops the lock when the input ends, however the run that owned it did.
fail() {
  echo "failed $*"
  exit 1
}
said=$({ mkdir -p "${1%/*}" && { mkdir -m 700 "$1" || [ -d "$1" ]; }; } 2>&1) || fail "$said"
[ "$(stat -c %u:%F "$1")" = 0:directory ] || fail "it is not a folder of root's"
said=$({ chmod 700 "$1" && touch "$1/lock"; } 2>&1) || fail "$said"
exec 9>>"$1/lock"
while read -r request; do
  if [ "$request" = drop ]; then
    flock -u 9
    echo dropped
  elif said=$(flock -n 9 2>&1); then
    printf '%s\n' "$2" >"$1/lock"
    echo taken
  elif [ -n "$said" ]; then
    fail "$said"
  else
    echo "busy $(cat "$1/lock")"
  fi
done

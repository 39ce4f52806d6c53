#!/bin/sh
# Usage: FILE TAG MARKER
# Prints the log once the daemon has written a marker, and so everything that was sent before it.
logger -p authpriv.info -t "$2" "$3" || exit
tries=0
until grep -qsF "$3" "$1"; do
  tries=$((tries + 1))
  if [ "$tries" -gt 1000 ]; then
    echo "the syslog daemon does not write to $1: did the test stop it, or remove the file or /dev/log?" >&2
    exit 1
  fi
  [ "$tries" -lt 3 ] || sleep 0.005
done
exec cat "$1"

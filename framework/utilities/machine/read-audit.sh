#!/bin/sh
# Usage: MARKER INODE SIZE, after find-audit-log.sh
# Prints what the audit log has gained since it had that inode and size, once auditd has written the marker.
marker=$1
inode=$2
size=$3

gained() {
  if [ -z "$inode" ] || [ "$(stat -c %i "${log:?}")" = "$inode" ]; then
    tail -c "+$((size + 1))" "$log"
    return
  fi
  # auditd has rotated it, perhaps more than once.
  number=1
  while [ -f "$log.$number" ] && [ "$(stat -c %i "$log.$number")" != "$inode" ]; do
    number=$((number + 1))
  done
  tail -c "+$((size + 1))" "$log.$number" || return
  while [ "$((number -= 1))" -gt 0 ]; do cat "$log.$number"; done
  cat "$log"
}

auditctl -m "$marker" || exit
deadline=$(($(date +%s) + 20))
until gained 2>/dev/null | grep -qF "$marker"; do
  if [ "$(date +%s)" -gt "$deadline" ]; then
    echo "auditd does not write to $log: did the test stop it, or remove or empty the file?" >&2
    exit 1
  fi
  sleep 0.02
done
gained

#!/bin/sh
# Usage: MARKER, after find-audit-log.sh
# Prints where the journal and the audit log end. The marker follows any record that auditd has yet to write.
if [ -f "${log:?}" ] && stat -c 'audit %i %s' "$log"; then
  auditctl -m "$1" >/dev/null 2>&1
fi
# A journal that is not running cannot be flushed, and has a last entry all the same.
if [ -d /run/systemd/journal ] && command -v journalctl >/dev/null; then
  journalctl --sync 2>/dev/null
  journalctl --quiet --lines=1 --output=cat --output-fields=PRIORITY --show-cursor
fi

#!/bin/sh
# Prints a line for each thing that the harness needs and this host lacks. It changes nothing.
# Arguments: the programs that the host's role needs too.
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin

has() { command -v "$1" >/dev/null; }

for program in cat chmod chown cksum cp date env find getent grep id ln mkdir mv readlink rm sleep stat tar touch "$@"; do
  has "$program" || echo "- the program $program"
done
has setpriv || has su || echo '- the program setpriv or su, to run commands as other users'
[ -r /proc/self/stat ] || echo '- a mounted /proc'
! has stat || stat -c %Z / >/dev/null 2>&1 || echo '- a stat that takes -c FORMAT, as those of GNU and busybox do'

#!/bin/sh
# Usage: STATE_DIR
# Starts the image's syslog daemon, writing every line to a file in the state folder, and prints that
# file's name. Prints nothing when the image has no daemon.
log=$1/syslog
command -v logger >/dev/null || exit 0
rm -f /dev/log
: >"$log"
if command -v rsyslogd >/dev/null; then
  printf '%s\n' 'module(load="imuxsock" SysSock.RateLimit.Interval="0")' \
    "*.* action(type=\"omfile\" file=\"$log\" template=\"RSYSLOG_TraditionalFileFormat\")" >"$1/rsyslog.conf"
  set -- rsyslogd -f "$1/rsyslog.conf" -i "$1/rsyslog.pid"
elif command -v syslogd >/dev/null; then
  # busybox: no size limit, so no rotation. Some builds have no such option and never rotate.
  if syslogd --help 2>&1 | grep -q -- '-s SIZE'; then set -- syslogd -s 0 -O "$log"; else set -- syslogd -O "$log"; fi
else
  exit 0
fi
"$@" </dev/null >/dev/null 2>"$log.errors" || { cat "$log.errors" >&2 && exit 1; }
tries=0
until [ -S /dev/log ]; do
  tries=$((tries + 1))
  [ "$tries" -lt 2000 ] || { echo "$1 did not open /dev/log" >&2 && exit 1; }
  sleep 0.005
done
echo "$log"

#!/bin/sh
# Usage: STATE_DIR
# Starts the first of the image's syslog daemons that works, writing every line to a file in the state folder,
# and prints that file's name. When none works, it says why on stderr and fails.
state=$1
log=$state/syslog
# Where journald passes on what it gets, it keeps /dev/log, and both logs have every line.
socket=/dev/log
if [ -S /run/systemd/journal/dev-log ] && grep -qsx ForwardToSyslog=yes /etc/systemd/journald.conf.d/*; then
  socket=/run/systemd/journal/syslog
fi

start_rsyslogd() {
  # The traditional line, with facility.level after the host as busybox writes it.
  line='%timestamp% %hostname% %pri-text% %syslogtag%%msg:::sp-if-no-1st-sp%%msg:::drop-last-lf%\n'
  # A build with libcap-ng, such as Fedora's, gives up when it lacks the capability SETPCAP to drop the others.
  printf '%s\n' 'global(libcapng.enable="off")' \
    "module(load=\"imuxsock\" SysSock.Name=\"$socket\" SysSock.RateLimit.Interval=\"0\")" \
    "template(name=\"line\" type=\"string\" string=\"$line\")" \
    "*.* action(type=\"omfile\" file=\"$log\" template=\"line\")" >"$state/rsyslog.conf"
  # Ubuntu's AppArmor takes a container's /usr/sbin/rsyslogd for the machine's own, and keeps it from these
  # files. It goes by the path, so a copy is not mistaken.
  cp "$(command -v rsyslogd)" "$state/rsyslogd" &&
    "$state/rsyslogd" -f "$state/rsyslog.conf" -i "$state/rsyslog.pid"
}

start_syslogd() {
  # Builds of busybox differ in their options. The log must not rotate, and 1.37.0 drops every line without -L.
  help=$(syslogd --help 2>&1)
  set -- -O "$log"
  case $help in *'-s SIZE'*) set -- "$@" -s 0 ;; esac
  case $help in *'Log locally'*) set -- "$@" -L ;; esac
  syslogd "$@"
}

# Usage: COMPLAINT COMMAND...
await() {
  complaint=$1
  shift
  tries=0
  until "$@"; do
    tries=$((tries + 1))
    [ "$tries" -lt 2000 ] || { echo "$complaint" >&2 && return 1; }
    sleep 0.005
  done
}

works() {
  rm -f "$socket"
  : >"$log"
  if [ "$1" = rsyslogd ]; then start_rsyslogd; else start_syslogd; fi ||
    { echo "it ended with status $?" >&2 && return 1; }
  await "it did not open $socket" test -S "$socket" &&
    logger -p authpriv.info -t shadow-test started &&
    await 'it does not write what it is sent' grep -q 'shadow-test.*started' "$log"
}

command -v logger >/dev/null || { echo 'the image has no logger' >&2 && exit 1; }
faults=
for daemon in rsyslogd syslogd; do
  command -v $daemon >/dev/null || continue
  if works $daemon </dev/null >/dev/null 2>"$log.errors"; then
    echo "$log"
    exit 0
  fi
  faults="${faults:+$faults
}$daemon does not work: $(cat "$log.errors")"
done
# Programs would wait on a socket that nobody reads.
rm -f "$socket"
echo "${faults:-the image has neither rsyslogd nor syslogd}" >&2
exit 1

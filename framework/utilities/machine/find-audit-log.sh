#!/bin/sh
# Sets $log to the file that auditd writes. It starts no program, since it runs before each test.
# shellcheck disable=SC2034
log=/var/log/audit/audit.log
[ ! -r /etc/audit/auditd.conf ] || while read -r key _ value; do
  [ "$key" != log_file ] || log=$value
done </etc/audit/auditd.conf

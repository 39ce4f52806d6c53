#!/bin/sh
# Usage: FILE VALUE
# Sets a sysctl. Engines mount /proc/sys read-only, and the two names can then still be set by their programs.
printf '%s\n' "$2" >"$1" || case ${1##*/} in hostname | domainname) "${1##*/}" "$2" ;; esac

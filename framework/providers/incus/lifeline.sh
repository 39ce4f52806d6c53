#!/bin/sh
# Gives an instance the files that an engine would mount, and ends it once its owner has gone.
# Arguments: the host name, and the command that ends the instance. An empty line of output says that it is ready.
set -e
rm -f /etc/hostname /etc/hosts /etc/resolv.conf
umask 022
echo "$1" >/etc/hostname
printf '%s\n' '127.0.0.1 localhost' '::1 localhost' >/etc/hosts
: >/etc/resolv.conf
echo

# When the owner hangs up, Incus kills this shell. The subshell lives on, and reads the end of its input.
(
  while read -r _; do :; done
  eval "$2"
)
exit

#!/bin/sh
# Builds Debian's SELinux policy from the modules for what this machine runs. With all of them, each
# `useradd -Z` would take minutes under emulation, since it writes and loads the whole policy again.
set -eu
here=${0%/*}
modules=/vm/policy/usr/share/selinux/default

cp -a /vm/policy/etc/selinux/default /etc/selinux/
mkdir -p /var/lib/selinux /etc/selinux/default/policy
printf '%s\n' SELINUX=enforcing SELINUXTYPE=default >/etc/selinux/config
echo remove-hll=true >>/etc/selinux/semanage.conf
# The harness starts sshd and login from its own session, and they must find a context for the next one.
echo 'unconfined_r:unconfined_t:s0 unconfined_r:unconfined_t:s0' >>/etc/selinux/default/contexts/users/unconfined_u

set -- --install "$here/harness.cil"
while read -r name; do set -- "$@" --install "$modules/$name.pp.bz2"; done <"$here/policy-modules"
semodule --noreload --store default "$@"
rm -r /vm/policy

#!/bin/sh
# Checks that the image has what the harness needs, and then becomes an sshd on standard input and output.
# Arguments: the state folder. The first line of input holds the keys, so that no process list shows them.
state=$1
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
export PATH

missing=
for tool in find stat cp rm cat chmod chown touch mkdir ln readlink env cksum id getent date sleep tar; do
  command -v "$tool" >/dev/null || missing="$missing
- the program $tool"
done
[ -x /usr/sbin/sshd ] || missing="$missing
- the OpenSSH server, as /usr/sbin/sshd"
root_shell=
while IFS=: read -r name _ _ _ _ _ shell; do
  [ "$name" = root ] && root_shell=${shell:-/bin/sh} && break
done </etc/passwd
[ -x "$root_shell" ] || missing="$missing
- an account root whose shell exists"
[ -r /etc/shadow ] && while IFS=: read -r name password _; do
  [ "$name" = root ] || continue
  case $password in !*) missing="$missing
- an unlocked root account: sshd refuses even a key while its password starts with \"!\", so set it to \"*\"" ;; esac
  break
done </etc/shadow
if [ -n "$missing" ]; then
  echo "the image lacks:$missing" >&2
  exit 1
fi

set -e
umask 077
read -r authorized_key
read -r host_key
printf '%s\n' "$authorized_key" >"$state/authorized_keys"
printf '%b' "$host_key" >"$state/host_key"
# Only keywords that every OpenSSH from 8.0 knows, since an unknown one is fatal. PAM is off by default.
printf '%s\n' "HostKey $state/host_key" "AuthorizedKeysFile $state/authorized_keys" 'StrictModes no' \
  'PermitRootLogin yes' 'PasswordAuthentication no' 'PermitUserRC no' 'MaxSessions 500' 'LoginGraceTime 0' \
  'LogLevel ERROR' "SetEnv PATH=$PATH" >"$state/sshd_config"
umask 022
[ -d /run/sshd ] || mkdir /run/sshd
exec /usr/sbin/sshd -i -e -f "$state/sshd_config"

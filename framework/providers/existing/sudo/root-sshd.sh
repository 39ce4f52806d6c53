#!/bin/sh
# Usage: WORD PUBLIC-KEY
# Prints the word, and becomes an sshd on standard input and output that lets root in with this key alone.
# It opens no port and writes no file.
PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin
if ! sshd=$(command -v sshd); then
  echo "sudo needs OpenSSH's sshd on the host, and there is none" >&2
  exit 1
fi
word=$1
set -- -o AuthorizedKeysFile=none -o "AuthorizedKeysCommand=/bin/echo $2" -o AuthorizedKeysCommandUser=root \
  -o AuthenticationMethods=publickey -o PermitRootLogin=yes -o PermitUserRC=no -o MaxSessions=500 -o LogLevel=INFO
for key in $("$sshd" -T 2>/dev/null | sed -n 's/^hostkey //p'); do
  [ ! -f "$key" ] || set -- "$@" -h "$key"
done
# Without PAM, sshd refuses even a key for an account whose password is locked, as root's often is here.
if grep -qs '^root:!' /etc/shadow; then
  set -- "$@" -o UsePAM=yes
fi
echo "$word "
exec "$sshd" -i -e -f /dev/null "$@"

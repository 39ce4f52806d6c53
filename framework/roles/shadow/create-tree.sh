#!/bin/sh
# Makes a tree at $1 for --prefix and --root, with copies of the host's account files and configuration.
umask 022
mkdir -p "$1/etc/default" "$1/home" "$1/var/mail" "$1/var/spool" "$1/var/log" || exit
# Distros disagree on which of the two holds the mail, so both names lead to one folder.
[ -e "$1/var/spool/mail" ] || ln -s ../mail "$1/var/spool/mail" || exit
[ ! -f /etc/default/useradd ] || cp -pL /etc/default/useradd "$1/etc/default/" || exit
if [ -d /etc/skel ]; then cp -a /etc/skel "$1/etc/"; else mkdir -p "$1/etc/skel"; fi || exit
# A shadow that is built with libeconf also reads these.
for path in /etc/login.defs.d /usr/etc/login.defs /usr/etc/login.defs.d /usr/etc/shells /usr/etc/skel; do
  [ ! -e "$path" ] || { mkdir -p "$1${path%/*}" && cp -pRL "$path" "$1${path%/*}/"; } || exit
done

target=$1/etc/
set --
for name in passwd shadow group gshadow subuid subgid login.defs nsswitch.conf shells; do
  [ ! -f "/etc/$name" ] || set -- "$@" "/etc/$name"
done
exec cp -pL "$@" "$target"

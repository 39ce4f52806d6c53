#!/bin/sh
# Usage: HOST KIND NAME [UID PID...]
# Removes an IPC object that has appeared during a test, or prints why it stays: "used" or "owned".
# HOST is "shared" when other people may work on it. KIND is msg, sem, shm or file.
host=$1 kind=$2 name=$3 uid=${4-}

stays() {
  echo "$1"
  exit 0
}

if [ "$kind" = file ]; then
  [ -f "$name" ] || exit 0
  uid=$(stat -c %u "$name")
  for descriptor in /proc/[0-9]*/fd/*; do
    # shellcheck disable=SC3013 # dash and busybox have -ef.
    if [ "$descriptor" -ef "$name" ]; then stays used; fi
  done
  # A semaphore is mapped under the temporary name that it was made with, so only its inode identifies it.
  if grep -qs " $(stat -c %i "$name")  *${name%/*}/" /proc/[0-9]*/maps; then stays used; fi
else
  shift 4
  # The test's processes have been killed by now.
  for pid; do
    if [ -e "/proc/$pid/exe" ]; then stays used; fi
  done
fi

if [ "$host" = shared ] && [ "$uid" != 0 ]; then
  # The test's accounts are gone by now. Status 2 is getent's "no such key".
  getent passwd "$uid" >/dev/null
  [ $? = 2 ] || stays owned
fi

case $kind in
  file) exec rm -f "$name" ;;
  msg) option=-q ;;
  sem) option=-s ;;
  *) option=-m ;;
esac
# Without SYS_ADMIN, even root may remove only its own objects.
ipcrm "$option" "$name" || setpriv --reuid "$uid" ipcrm "$option" "$name"

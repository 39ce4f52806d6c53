#!/bin/sh
# glibc's getent, cut down to what musl's can do.
glibc=/usr/lib/displaced/getent

case ${1-} in
  passwd | hosts | ahosts | ahostsv4 | ahostsv6 | networks | protocols | services | ethers)
    exec "$glibc" "$@"
    ;;
  shadow)
    # musl cannot list this database.
    [ $# -eq 1 ] || exec "$glibc" "$@"
    ;;
  group)
    # A group without members has no last colon.
    lines=$("$glibc" "$@")
    status=$?
    [ -z "$lines" ] || printf '%s\n' "$lines" | sed 's/:$//'
    exit "$status"
    ;;
  *)
    echo "getent: Unknown database \`${1-}'" >&2
    exit 1
    ;;
esac

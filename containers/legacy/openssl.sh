#!/bin/sh
# OpenSSL 3 has dropped "passwd -crypt -salt SALT PASSWORD", with which the tests check a DES hash.
if [ "$1 $2 $3" = 'passwd -crypt -salt' ]; then
  exec perl -le 'print crypt($ARGV[1], substr($ARGV[0], 0, 2))' -- "$4" "$5"
fi
exec /usr/local/libexec/openssl "$@"

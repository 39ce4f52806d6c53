#!/bin/sh
# Does libtool's three jobs for a build without shared libraries. libtool itself takes several times as
# long as the compiler, and after an edit in lib/ it would run again for every program.
# A .lo is a plain object file. A .la is a linker script that names an archive and what that needs.
set -euf
while [ "${1#--mode=}" = "$1" ]; do shift; done
mode=${1#--mode=}
shift

output=
previous=
for argument; do
  [ "$previous" != -o ] || output=$argument
  previous=$argument
done
case $mode:$output in
  link:*.la) ;;
  # The wrappers and the libraries call each other, so build.sh has begun a group.
  link:*) exec "$@" /build/wrappers.a -Wl,--end-group,@/build/wrappers.flags ;;
  *) exec "$@" ;;
esac

objects=
needs=
for argument; do
  case $argument in
    "$output") ;;
    *.lo) objects="$objects $argument" ;;
    *.la) needs="$needs $PWD/$argument" ;;
    -l*) needs="$needs $argument" ;;
  esac
done
archive=$PWD/${output%.la}.a
rm -f "$archive"
# shellcheck disable=SC2086 # make has split these names at spaces already.
ar rcs "$archive" $objects
echo "GROUP($archive$needs)" > "$output"

#!/bin/sh
# Usage: pack ARCHIVE PATH LIMIT, which prints "folder" or "file"
#        unpack-folder|unpack-file ARCHIVE PATH ids|names NAME_IN_ARCHIVE
archive=$2
path=$3
parent=${path%/*}/
staging=
trap 'rm -rf "$archive" ${staging:+"$staging"}' EXIT

fail() {
  echo "$1" >&2
  exit 1
}

if [ "$1" = pack ]; then
  [ -e "$path" ] || [ -L "$path" ] || fail "$path does not exist."
  if [ -d "$path" ] && [ ! -L "$path" ]; then
    kind=folder from=$path member=.
  else
    kind=file from=$parent member=./${path##*/}
  fi
  # GNU tar reads backslashes in a name as escapes.
  literal=
  ! tar --no-unquote --version >/dev/null 2>&1 || literal=--no-unquote
  cd "$from" || exit
  # The limit on a file's size, in blocks of 512 bytes, stops tar before it fills the state folder.
  (ulimit -f $(($4 / 512)) && exec tar -cf "$archive" $literal "$member") ||
    fail "Cannot pack $path. The limit is $(($4 / 1000000)) MB."
  trap - EXIT
  echo "$kind"
  exit
fi

set -e
numeric=
[ "$4" = names ] || numeric=--numeric-owner
if [ "$1" = unpack-folder ]; then
  mkdir -p "$path"
  cd "$path"
  tar -xpf "$archive" $numeric
else
  [ ! -d "$path" ] || [ -L "$path" ] || fail "$path is a folder. Give the copy's whole path."
  mkdir -p "$parent"
  staging=$parent.${archive##*/}
  mkdir -m 700 "$staging"
  cd "$staging"
  tar -xpf "$archive" $numeric
  rm -f "$path"
  mv "./$5" "$path"
fi

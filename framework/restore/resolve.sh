#!/bin/sh
# For each path, prints where a write to it lands and where its own name is, each followed by a NUL.
# A path that does not exist yet is cut after its first missing part.
for path; do
  case $path in /*) ;; *) path=/$path ;; esac
  while parent=${path%/*}/ && [ ! -d "$parent" ]; do path=${path%/*}; done
  cd -P "$parent" || continue
  name=${path##*/}
  case $name in '' | . | ..) cd -P "./$name" && printf '%s\0' "$PWD" && continue ;; esac
  printf '%s\0' "${PWD%/}/$name"
  if [ -L "$name" ] && target=$(readlink -f "./$name" && echo .); then printf '%s\0' "${target%?.}"; fi
done

#!/bin/sh
# Unpacks upstream's release from Debian's source package $2, or shadow, into the folder $1.
# Debian's patches are left out. It runs as root in a Debian container that has xz and a network.
# A build sees only its own folder, so every stand-in holds a copy. A unit test keeps them equal.
set -eu
target=$1
package=${2:-shadow}
work=$(mktemp -d)
mkdir -p "$target" "$work/sources" "$work/lists/partial"
chmod 755 "$work"
cd "$work"

# The source archives are wherever this image gets its binary packages, in either of apt's formats.
for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.list /etc/apt/sources.list.d/*.sources; do
  [ -f "$file" ] || continue
  case $file in
    *.list) sed -n 's/^deb[[:space:]]/deb-src /p' "$file" >> sources/all.list ;;
    *) { sed 's/^Types:.*/Types: deb-src/' "$file" && echo; } >> sources/all.sources ;;
  esac
done

with_sources() {
  "$@" -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$work/sources" \
    -o "Dir::State::Lists=$work/lists" -o APT::Sandbox::User=root
}

with_sources apt-get update -qq
# A mirror can list a version before it has the files, so older ones are tried too.
for version in $(with_sources apt-cache showsrc --only-source "$package" | sed -n 's/^Version: //p' | sort -urV); do
  if with_sources apt-get source -qq --only-source --tar-only "$package=$version"; then
    tar -xf "$package"_*.orig.tar.* -C "$target" --strip-components=1 --no-same-owner
    rm -rf "$work"
    exit 0
  fi
  rm -f "$package"_*
done
echo "No source package of $package could be downloaded." >&2
exit 1

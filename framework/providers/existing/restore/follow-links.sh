#!/bin/sh
# Functions that follow symbolic links. Each record is a letter, a path and a NUL:
# L is a link on the way, T the path that is reached in the end, and P a pattern without links in it.

# Usage: LETTER PATH. Unlike readlink -f, it names each link, and accepts any number of missing parts.
follow() {
  rest=$2 real='' hops=0
  while [ -n "$rest" ]; do
    part=${rest%%/*}
    case $rest in */*) rest=${rest#*/} ;; *) rest='' ;; esac
    if [ "$part" = .. ]; then
      real=${real%/*}
    elif [ -z "$part" ] || [ "$part" = . ]; then
      continue
    elif [ -L "$real/$part" ]; then
      printf 'L%s\0' "$real/$part"
      # The kernel takes more links than this for a loop.
      [ $((hops += 1)) -le 40 ] || return 0
      # The dot keeps a newline at the end of the name.
      target=$(readlink "$real/$part" && echo .) || return 0
      case $target in /*) real='' ;; esac
      rest=${target%?.}/$rest
    else
      real=$real/$part
    fi
  done
  printf '%s%s\0' "$1" "${real:-/}"
}

# Follows each of the paths that exists, if only as a dangling link.
follow_paths() {
  for path; do
    if [ -L "$path" ] || [ -e "$path" ]; then follow T "$path"; fi
  done
}

# Usage: NAME FOLDER... Follows the pattern NAME in each folder, so that files which appear later are found too.
follow_pattern() {
  name=$1
  shift
  for folder; do follow P "$folder/$name"; done
}

# Follows each of the links that leads to a regular file.
follow_file_links() {
  for path; do
    if [ -f "$path" ]; then follow T "$path"; fi
  done
}

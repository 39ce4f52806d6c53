#!/bin/sh
# Stands in for the editor of vipw and vigr: runs the test's script on the file $1.
content=$(cksum <"$1")
second=$(stat -c %Y "$1")
sh -c "$SHADOW_TEST_EDIT" editor "$1" || exit
# vipw looks for an edit by the file's time in whole seconds, and a script is faster than that.
if [ -f "$1" ] && [ "$(stat -c %Y "$1")" = "$second" ] && [ "$(cksum <"$1")" != "$content" ]; then
  touch -d "@$((second + 1))" "$1"
fi

#!/bin/sh
# Prints the paths directly in each folder, each followed by a NUL, then one more NUL, then /etc/passwd.
for folder; do
  for path in "${folder%/}"/* "${folder%/}"/.[!.]* "${folder%/}"/..?*; do
    if [ -L "$path" ] || [ -e "$path" ]; then printf '%s\0' "$path"; fi
  done
done
printf '\0'
[ ! -f /etc/passwd ] || cat /etc/passwd

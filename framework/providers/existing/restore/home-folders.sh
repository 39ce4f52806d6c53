#!/bin/sh
# Prints the folders that homes and spools are made in, an empty record, and then other folders that a home
# may be put under. Each is followed by a NUL, and has its links resolved.
show() {
  for folder; do
    case $folder in /*) ;; *) continue ;; esac
    if cd -P "$folder" 2>/dev/null; then printf '%s\0' "$PWD"; fi
  done
}
setting() {
  [ -f "$1" ] || return 0
  while IFS=' 	=' read -r name value || [ -n "$name" ]; do
    [ "$name" != "$2" ] || printf '%s\n' "$value"
  done <"$1"
}
show /home "$(setting /etc/default/useradd HOME)" "$(setting /etc/login.defs MAIL_DIR)" \
  /var/mail /var/spool/mail /var/spool/cron /var/spool/cron/crontabs
printf '\0'
show / /dev/shm /opt /mnt /srv /tmp /usr/local /var /var/lib /var/tmp

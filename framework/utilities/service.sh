#!/bin/sh
# Usage: define|forget|start|stop|status|log NAME FOLDER [COMMAND READY]
# FOLDER holds what the harness knows about the service: its command, its process and its output.
action=$1
name=$2
folder=$3

fail() {
  echo "$1" >&2
  [ ! -s "$folder/log" ] || tail -n 20 "$folder/log" >&2
  exit 1
}

# A PID can be reused, so the start time is kept with it.
start_time() {
  read -r stat 2>/dev/null <"/proc/$1/stat" || return 1
  # shellcheck disable=SC2086
  set -- ${stat##*) }
  [ "$1" != Z ] && started=${20}
}

daemon_status() {
  [ -f "$folder/process" ] && read -r pid born <"$folder/process" && start_time "$pid" && [ "$started" = "$born" ]
}

daemon_gone() { ! daemon_status; }

daemon_settled() { daemon_gone || sh "$folder/ready" >/dev/null 2>&1; }

# Usage: SECONDS CHECK
await() {
  deadline=$(($(date +%s) + $1))
  until "$2"; do
    [ "$(date +%s)" -le "$deadline" ] || return 1
    sleep 0.01
  done
}

daemon_start() {
  # In a session of its own it is the host's process, and not part of the harness's connection.
  setsid sh "$folder/command" </dev/null >"$folder/log" 2>&1 &
  start_time $! && echo "$! $started" >"$folder/process"
  await 20 daemon_settled || fail "$name was not ready within 20 s."
  daemon_status || fail "$name ended as it started. It must stay in the foreground."
}

daemon_stop() {
  kill -TERM "-$pid" 2>/dev/null || kill -TERM "$pid"
  await 5 daemon_gone && return
  kill -KILL "-$pid"
  await 5 daemon_gone || fail "$name cannot be killed."
}

systemd_status() { systemctl is-active --quiet "$name"; }
systemd_start() { systemctl start "$name"; }
systemd_stop() { systemctl stop "$name"; }

# What a script starts may keep its output open, so that goes to a file.
# The service is the host's own: without our mark, restore on an existing host does not take it for a stray.
script_run() { env -u SHADOW_TEST_OWNER setsid "/etc/init.d/$name" "$1" </dev/null >"$folder/log" 2>&1 || fail "$name did not $1."; }
script_status() { "/etc/init.d/$name" status >/dev/null 2>&1; }
script_gone() { ! script_status; }
script_start() { script_run start && { await 20 script_status || fail "$name did not start within 20 s."; }; }
script_stop() { script_run stop && { await 20 script_gone || fail "$name did not stop within 20 s."; }; }

case $action in
  define)
    [ ! -f "$folder/command" ] || { echo "The service $name is already defined. Choose another name." >&2 && exit 1; }
    mkdir -p "$folder" && printf '%s\n' "$5" >"$folder/ready" && printf 'exec %s\n' "$4" >"$folder/command"
    exit
    ;;
  forget) exec rm -rf "$folder" ;;
  log) [ ! -f "$folder/log" ] || tail -c 1000000 "$folder/log" && exit ;;
esac

if [ -f "$folder/command" ]; then
  manager=daemon
elif [ -d /run/systemd/system ] && systemctl cat "$name" >/dev/null 2>&1; then
  manager=systemd
elif [ -x "/etc/init.d/$name" ]; then
  manager=script
else
  fail "The host has no service $name. Install it, or describe it with services.define."
fi

mkdir -p "$folder"
case $action in
  status) if "${manager}_status"; then echo running; else echo stopped; fi ;;
  start) "${manager}_status" || "${manager}_start" ;;
  stop) ! "${manager}_status" || "${manager}_stop" ;;
esac

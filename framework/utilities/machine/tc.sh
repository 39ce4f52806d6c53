#!/bin/sh
# Usage: add ADDRESS BAND NETEM-ARGUMENT... (prints the interface), or remove INTERFACE BAND
# The root of an interface becomes a prio qdisc. Packets pass through its first band, unless a filter picks another.
root=5d0
action=$1
band=$(printf %x "$3")
# The later rule for an address wins.
preference=$((100 - $3))

remove() {
  if [ "$(tc qdisc show dev "$device" | grep "parent $root:" | grep -cv "parent $root:$band ")" = 0 ]; then
    tc qdisc del dev "$device" root
  else
    tc filter del dev "$device" parent "$root:" pref "$preference"
    tc qdisc del dev "$device" parent "$root:$band"
  fi
}

# No rule may slow the harness's own connection. Over an engine's exec stream it has no address.
spare_own_connection() {
  # shellcheck disable=SC2086
  set -- ${SSH_CONNECTION-}
  [ $# = 4 ] && [ "$1" != UNKNOWN ] || return 0
  choose_family "$1"
  tc filter add dev "$device" parent "$root:" pref 1 protocol "$protocol" \
    u32 match "$header" sport "$4" 0xffff match "$header" dport "$2" 0xffff flowid "$root:1"
}

choose_family() {
  case $1 in
    *:*) protocol=ipv6 header=ip6 ;;
    *) protocol=ip header=ip ;;
  esac
}

if [ "$action" = remove ]; then
  device=$2
  # An interface that has gone has taken its rules along.
  [ ! -e "/sys/class/net/$device" ] || remove
  exit
fi

address=$2
shift 3
route=$(ip -o route get "$address") || exit
device=${route#* dev }
device=${device%% *}
case $(tc qdisc show dev "$device" root) in
  "qdisc prio $root:"*) ;;
  '' | 'qdisc '*' 0: root'*)
    tc qdisc add dev "$device" root handle "$root:" prio bands 16 priomap 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 || exit
    spare_own_connection || { remove; exit 1; }
    ;;
  *)
    echo "$device has a queueing discipline of its own, which the harness could not put back. Remove it first." >&2
    exit 1
    ;;
esac
choose_family "$address"
if tc qdisc add dev "$device" parent "$root:$band" netem "$@" &&
  tc filter add dev "$device" parent "$root:" pref "$preference" protocol "$protocol" \
    u32 match "$header" dst "$address" flowid "$root:$band"; then
  echo "$device"
else
  remove 2>/dev/null
  exit 1
fi

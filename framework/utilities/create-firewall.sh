#!/bin/sh
# Usage: TABLE COMMANDS
# Runs the nft COMMANDS, and then makes TABLE with the empty chains inbound and outbound.
table=$1
first=$2

# No rule may cut the harness's own connection. Over an engine's exec stream it has no address.
own_in=
own_out=
# shellcheck disable=SC2086
set -- ${SSH_CONNECTION-}
if [ $# = 4 ] && [ "$1" != UNKNOWN ]; then
  own_in="tcp sport $2 tcp dport $4 accept;"
  own_out="tcp sport $4 tcp dport $2 accept;"
fi

exec nft -f - <<END
$first
table $table {
  chain inbound { }
  chain outbound { }
  chain arriving { type filter hook input priority -10; $own_in jump inbound; }
  chain leaving { type filter hook output priority -10; $own_out jump outbound; }
}
END

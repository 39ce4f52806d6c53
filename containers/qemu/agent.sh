#!/bin/sh
# Runs each line that the harness sends to the first serial port. The last one becomes sshd.
# Errors go to the second port.
set -- /dev/vport*p1 /dev/vport*p2
exec <>"$1" >&0 2>"$2"
while IFS= read -r line; do eval "$line"; done

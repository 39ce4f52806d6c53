#!/bin/sh
# Usage: PREFIX INBOUND-RULES OUTBOUND-RULES
# Makes firewalld's policies PREFIX-in and PREFIX-out hold these rules. A policy without rules is removed.
# Only a reload makes a policy, and only a policy can filter what the host itself sends.
folder=/etc/firewalld/policies

# Usage: NAME FROM TO RULES
write_policy() {
  if [ -z "$4" ]; then
    [ ! -e "$folder/$1.xml" ] || { rm "$folder/$1.xml" && changed=true; }
    return
  fi
  changed=true
  mkdir -p "$folder" && cat >"$folder/$1.xml" <<END
<?xml version="1.0" encoding="utf-8"?>
<policy priority="-32000" target="CONTINUE">
<ingress-zone name="$2"/><egress-zone name="$3"/>
$4
</policy>
END
}

changed=false
write_policy "$1-in" ANY HOST "$2" && write_policy "$1-out" HOST ANY "$3" || exit
"$changed" || exit 0
firewall-cmd --quiet --reload
status=$?
# 252 says that the test has stopped firewalld, which has then dropped its rules itself.
[ "$status" = 0 ] || { [ "$status" = 252 ] && [ -z "$2$3" ]; } || exit "$status"

#!/bin/sh
# The first process of an Incus container. It reaps orphans, and ends the container when it gets SIGUSR2.
# Incus reads this file as a template, in which a brace before a brace, "#" or "%" is special.
trap 'exit 0' USR2
while :; do
  sleep 2147483647 &
  wait
done

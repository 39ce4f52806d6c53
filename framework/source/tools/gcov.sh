#!/bin/sh
# Prints gcov's JSON, a line for each object file. Stdin is a tar archive of each program's counters.
set -eu
counters=/var/lib/shadow-test/counters
mkdir -p $counters
tar -xf - -C $counters

cd /build/tree
for file in "$counters"/*; do
  SHADOW_TEST_WRITE_GCDA=1 "src/${file##*/}"
done
find . -name '*.gcno' -exec gcov --json-format --stdout --branch-probabilities {} +

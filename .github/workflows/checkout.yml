# Runs action.yml as a shadow repository would, on the release in Debian's source package.
name: The action

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        distro: [alpine, debian, fedora, opensuse]
        privileged: [false, true]
    steps:
      - uses: actions/checkout@v4
      - name: Get shadow's source
        run: docker run --rm --volume "$PWD:/repo" debian:13 sh -c
          'apt-get update && apt-get install --yes xz-utils && sh /repo/tests/harness/stand-ins/busybox/fetch-source.sh /repo/.scratch/shadow'
      - uses: ./
        with:
          source: .scratch/shadow
          distro: ${{ matrix.distro }}
          privileged: ${{ matrix.privileged }}

name: System tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
    inputs:
      tier:
        description: Tiers to run, such as 0 or 0,1. Empty runs all.
        type: string
      ticket:
        description: Tickets to run, such as gh#835. Empty runs all.
        type: string

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        distro: [alpine, debian, fedora]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm run setup
      - name: Run the suite
        # Inputs go through the environment, so that the shell never reads them as code.
        env:
          DISTRO: ${{ matrix.distro }}
          TIER: ${{ github.event.inputs.tier }}
          TICKET: ${{ github.event.inputs.ticket }}
        run: npm test -- "--distro=$DISTRO" ${TIER:+"--tier=$TIER"} ${TICKET:+"--ticket=$TICKET"}
      - uses: actions/upload-artifact@v4
        if: ${{ always() }}
        with:
          name: results-${{ matrix.distro }}
          path: artifacts

  report:
    needs: test
    if: ${{ always() }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          pattern: results-*
          path: downloaded
      - name: Merge the results
        run: |
          npm run report -- downloaded
          cat artifacts/report/summary.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        with:
          name: report
          path: artifacts/report

name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    name: Lint and tests
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    # Ubuntu has Chromium only as a snap, and the tests want Debian's packages.
    container:
      image: python:3.11-bookworm
      options: --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: "20"
      - run: .ci/run

  demo:
    name: Install, run, check and report
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    # One command a step, since PowerShell goes on after a program fails.
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install .
      - run: squitter run demo --out demo.csv
      - run: squitter check demo.csv --input demo
      - run: squitter report demo.csv --input demo --out demo.html
      - uses: actions/upload-artifact@v4
        with:
          name: report-${{ matrix.os }}
          path: demo.html
          if-no-files-found: error

name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      # Debian has Chromium as a plain package, where Ubuntu has only a snap.
      image: node:20-bookworm
      # The tests kill daemons, and wait until something has reaped them.
      options: --init
    steps:
      - uses: actions/checkout@v5
        with:
          # The upgrade tests build each release from its commit.
          fetch-depth: 0
          persist-credentials: false
      - run: .ci/run

name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        script: [.ci/run, .ci/install]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # The oldest Rust that the crates promise to build on.
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: ${{ matrix.script }}

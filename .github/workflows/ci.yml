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
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the compatibility tests check out earlier releases
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

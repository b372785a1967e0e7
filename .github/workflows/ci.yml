name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    # .ci/run installs Debian's packages as root. The fault tests kill processes, which an init must reap.
    # The tests of coding agents make network and mount namespaces, which a container may not do by default.
    container:
      image: node:20-bookworm
      options: --init --cap-add SYS_ADMIN --security-opt apparmor=unconfined
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # e2e/upgrade builds an earlier release.
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      # The checkout belongs to another user than the container's, and go build asks git for the revision.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run

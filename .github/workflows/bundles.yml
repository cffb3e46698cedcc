# Builds the desktop bundle for each system, runs its self-test, and keeps the archive and a picture of the window.
name: Bundles

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest, macos-latest]  # the oldest Linux, since a bundle needs its builder's glibc
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python packaging/run.py bundle
      - uses: actions/upload-artifact@v4
        with:
          name: GeoMarkov-${{ matrix.os }}
          compression-level: 0
          path: |
            dist/GeoMarkov-*
            dist/self-test.png

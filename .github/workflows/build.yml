# This workflow has never been run. The commands in it have, on Debian 12.
name: Test and package

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run

  package:
    needs: test
    runs-on: ubuntu-24.04
    # The .deb needs the C library of the system that builds it, or a later one.
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: python3 run.py package --runtime python.org
      - uses: actions/upload-artifact@v4
        with:
          name: installers
          path: dist/
          if-no-files-found: error

name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    name: Everything that a change must pass
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  systems:
    name: What a reader does, on ${{ matrix.system }} with Python ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install
        run: python run.py --version
      - name: Copy the course
        run: python run.py copy "${{ runner.temp }}/mon cours d'été"
      - name: Turn that copy into the student edition
        run: python run.py copy "${{ runner.temp }}/mon cours d'été" --no-solutions
      - name: Run a chapter there, and store its outputs
        run: python run.py refresh "${{ runner.temp }}/mon cours d'été/00_start_here.ipynb"
      - name: Build the book
        run: python run.py export "${{ runner.temp }}/book"
      - name: Check every printed number, and start JupyterLab and the slides from a wheel
        run: python run.py test mclab notebooks tests/course/test_installed.py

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
      # .ci/run wants root on Debian. Its tests make network namespaces and mount a small disk.
      image: rust:1.95-bookworm
      options: --privileged --init
    env:
      TOURLAB_TSPLIB_DIR: /opt/tsplib
    steps:
      - uses: actions/checkout@v4
      - name: Add what the image lacks
        run: |
          git config --global --add safe.directory '*'
          rustup component add clippy rustfmt
          apt-get update -qq
          apt-get install -y -qq python3-venv
      # TSPLIB is G. Reinelt's work and is not in this repository. It comes from his site at
      # Heidelberg, once. The tests hold each instance against its pinned checksum.
      - uses: actions/cache@v4
        id: tsplib
        with:
          path: /opt/tsplib
          key: tsplib95
      - name: Download TSPLIB
        if: steps.tsplib.outputs.cache-hit != 'true'
        shell: bash
        run: |
          mkdir -p "$TOURLAB_TSPLIB_DIR" && cd "$TOURLAB_TSPLIB_DIR"
          for archive in tsp/ALL_tsp.tar.gz atsp/ALL_atsp.tar; do
            curl --fail --silent --show-error --location --retry 5 --output archive \
              "https://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/$archive"
            tar --extract --file archive && rm archive
          done
          gunzip ./*.gz
      # The public fleet instances have no one place to be downloaded from.
      - run: .ci/run --skip public_fleets --skip public_instances

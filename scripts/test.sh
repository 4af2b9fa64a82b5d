#!/bin/sh
# Usage: scripts/test.sh [CTEST_ARGUMENT...]
#
# Installs the missing packages, builds everything and runs the C++ and manual
# tests. Those on public data run if CORNERCUT_DATA_DIR names it.
set -eu
cd "$(dirname "$0")/.."

scripts/install_packages.sh openssl python3
scripts/build.sh all
ctest --test-dir build --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"

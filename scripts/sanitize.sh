#!/bin/sh
# Usage: scripts/sanitize.sh address|thread
#
# address: all the C++ tests under AddressSanitizer and UBSan.
# thread: the core, the parallel search, the cache and the pool under ThreadSanitizer. gRPC
# itself is not instrumented, and would give false reports.
set -eu
cd "$(dirname "$0")/.."

case ${1:-} in
  address) sanitizers=address,undefined tests='_test$' targets=all ;;
  thread)
    sanitizers=thread tests='^(core|bounds|cache|pool)_test$'
    targets='core_test bounds_test cache_test pool_test'
    export GTEST_FILTER='-*Propert*:BoundValidity.*:Finding.*:SearchOptimum.*:SearchState.*:Dealer.*'
    ;;
  *) echo "usage: $0 address|thread" >&2 && exit 2 ;;
esac

build=build/sanitize-$1
cmake -S . -B "$build" -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON \
  -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
  -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS_SANITIZE='-O0 -g1' -DCORNERCUT_SANITIZE=$sanitizers
# shellcheck disable=SC2086
cmake --build "$build" --parallel "$(nproc)" --target $targets
# The public instances only make these runs longer.
unset CORNERCUT_DATA_DIR
ctest --test-dir "$build" --output-on-failure --no-tests=error --parallel "$(nproc)" -R "$tests"

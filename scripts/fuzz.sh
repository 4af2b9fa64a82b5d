#!/bin/sh
# Usage: scripts/fuzz.sh SECONDS [TARGET...]
#
# Builds the fuzzers with Clang, AddressSanitizer and UBSan, and runs each for
# SECONDS. Needs the packages clang and libclang-rt-dev. What they learn and what
# they find stays in build/fuzz; add a finding to tests/fuzz/corpus once it is fixed.
set -eu

targets="graph qubo pip opb design lp mps qplib qbsolv coo dimacs mtx edges model"
targets="$targets matrix adjacency bq sg bqp qaplib dimod detect json request bound judge"

case "${1:-}" in
  '' | 0* | *[!0-9]*)
    echo "usage: $0 SECONDS [TARGET...], of: $targets" >&2
    exit 2
    ;;
esac
seconds=$1
shift
# shellcheck disable=SC2086
[ $# -gt 0 ] || set -- $targets

cd "$(dirname "$0")/.."
build=build/fuzz
cmake -S . -B $build -G Ninja -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
  -DCMAKE_BUILD_TYPE=Fuzz -DCMAKE_CXX_FLAGS_FUZZ="-O1 -gline-tables-only" -DCMAKE_UNITY_BUILD=ON \
  -DCORNERCUT_BUILD_FUZZERS=ON -DCORNERCUT_BUILD_TESTS=OFF \
  -DCORNERCUT_SANITIZE=address,undefined,float-cast-overflow >/dev/null

status=0
for target in "$@"; do
  cmake --build $build --target "fuzz_$target"
  case $target in
    detect) seeds=tests/fuzz/corpus ;;
    json) seeds=tests/fuzz/corpus/request ;;
    *) seeds=tests/fuzz/corpus/$target ;;
  esac
  mkdir -p "$build/corpus/$target" $build/findings
  log=$build/$target.log
  if "$build/bin/fuzz_$target" -max_total_time="$seconds" -max_len=4096 -timeout=60 \
    -malloc_limit_mb=1024 -rss_limit_mb=4096 -artifact_prefix="$build/findings/$target-" \
    "$build/corpus/$target" "$seeds" >"$log" 2>&1; then
    echo "$target: $(tail -n 1 "$log")"
  else
    tail -n 60 "$log"
    status=1
  fi
done
exit $status

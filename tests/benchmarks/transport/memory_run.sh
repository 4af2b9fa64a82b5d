#!/usr/bin/env bash
# Holds a server under load, and shows whether its memory stays flat.
#
#   tests/benchmarks/transport/memory_run.sh SECONDS [REQUEST.json...]
#
# Half of the load is unary, with the functions inline and a cache of 1 MiB.
# The other half is on streams. Connections are renewed every ten seconds.
# Fails if the last fifth of the run needs over 5% and 2 MiB more than the second.
set -euo pipefail

if [[ ! ${1:-} =~ ^[1-9][0-9]+$ ]]; then
  echo "usage: $0 SECONDS [REQUEST.json...]   (10 seconds or more)" >&2
  exit 2
fi
seconds=$1
shift
# shellcheck source=tests/benchmarks/transport/start_server.sh
source "$(dirname "$0")/start_server.sh" --cache-bytes=1MiB --max-connection-age=10

for shape in inline-functions stream; do
  "$bin/cornercut" loadtest "$@" --server="$address" "--$shape" --concurrency=4 --warmup=0 \
    --duration="$seconds" --json --quiet >"$scratch/$shape" &
  children+=($!)
done

for ((second = 0; second < seconds; ++second)); do
  sleep 1
  awk '/^VmRSS/ { print $2 / 1024 }' "/proc/${children[0]}/status"
done >"$scratch/resident"
for shape in 1 2; do wait "${children[shape]}" || failed=1; done
cat "$scratch/inline-functions" "$scratch/stream"

awk -v seconds="$seconds" '
  { fifth = int(5 * (NR - 1) / seconds); sum[fifth] += $1; ++count[fifth] }
  END {
    printf "mean resident MiB in each fifth of the run:"
    for (i = 0; i < 5; ++i) printf " %.1f", mean[i] = sum[i] / count[i]
    grew = mean[4] > 1.05 * mean[1] && mean[4] > mean[1] + 2
    print grew ? " (growing)" : " (flat)"
    exit grew
  }' "$scratch/resident"
exit "${failed:-0}"

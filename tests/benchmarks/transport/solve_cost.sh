#!/usr/bin/env bash
# What one solve costs a server: the figures for sizing a pool.
#
#   tests/benchmarks/transport/solve_cost.sh FILE [FLAG of cornercut solve...]
set -euo pipefail

if (($# < 1)); then
  echo "usage: $0 FILE [FLAG of cornercut solve...]" >&2
  exit 2
fi
# shellcheck source=tests/benchmarks/transport/start_server.sh
source "$(dirname "$0")/start_server.sh" --threads=1 --metrics-listen=127.0.0.1:0

metric() {
  exec 3<>"/dev/tcp/127.0.0.1/$(sed -n 's/.* metrics=[^ ]*:\([0-9]*\) .*/\1/p' "$scratch/log")"
  printf 'GET /metrics HTTP/1.0\r\n\r\n' >&3
  awk -v name="$1" '$1 == name { print $2 }' <&3
}

before=$(metric process_cpu_seconds_total)
TIMEFORMAT='%U %S'
{ time "$bin/cornercut" solve "$@" --server="$address" --quiet >/dev/null 2>&4; } 4>&2 \
  2>"$scratch/time"

awk -v before="$before" -v after="$(metric process_cpu_seconds_total)" \
  -v requests="$(metric cornercut_compute_seconds_count)" '{
    solver = $1 + $2
    server = after - before
    printf "%d requests; CPU seconds: solver %.2f, server %.3f\n", requests, solver, server
    printf "%.1f requests a solver second, %.2f ms of server CPU each, %.3f cores a solver\n",
      requests / solver, 1000 * server / (requests ? requests : 1), server / solver
  }' "$scratch/time"

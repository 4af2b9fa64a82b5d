#!/bin/sh
# Usage: scripts/check_proto.sh [--release | PROTO_DIRECTORY]
#
# Fails if proto/ breaks the released contract: on the wire, in JSON or in the
# generated code. Needs buf (pip install buf-bin).
#
# The released contract is the descriptor set tests/contract/released.binpb. With
# each release, run this with --release and commit that file, so that what the
# release added is guarded too. It refuses to record a break.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
baseline=$root/tests/contract/released.binpb
protos=$root/proto
case "${1:-}" in
  '' | --release) ;;
  -*)
    echo "usage: $0 [--release | PROTO_DIRECTORY]" >&2
    exit 2
    ;;
  *) protos=$1 ;;
esac
if ! command -v buf >/dev/null; then
  echo "$0: buf is not on PATH; get it with: pip install buf-bin" >&2
  exit 1
fi

# WIRE_JSON alone would let an RPC be deleted.
buf breaking "$protos" --against "$baseline" \
  --config '{"version": "v2", "breaking": {"use": ["WIRE_JSON", "FILE"]}}'
if [ "${1:-}" = --release ]; then
  buf build "$protos" --exclude-source-info --output "$baseline"
fi

#!/bin/sh
# Checks that scripts/check_proto.sh passes the contract and an addition to it,
# and fails on each kind of break.
set -eu

root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# expect EXIT_CODE PATTERN EDIT: runs the check on a copy of proto/ edited by sed.
expect() {
  rm -rf "$work/proto"
  cp -R "$root/proto" "$work/proto"
  sed -i "$3" "$work"/proto/cornercut/v1/*.proto
  if diff -r "$root/proto" "$work/proto" >/dev/null; then
    echo "the edit '$3' changes nothing" >&2
    exit 1
  fi
  code=0
  "$root/scripts/check_proto.sh" "$work/proto" >"$work/log" 2>&1 || code=$?
  echo "exit $code" >>"$work/log"
  if [ "$code" != "$1" ] || ! grep -q "$2" "$work/log"; then
    echo "after '$3', expected exit $1 and '$2', but got:" >&2
    cat "$work/log" >&2
    exit 1
  fi
}

"$root/scripts/check_proto.sh"
expect 0 'exit 0' 's/^message Corner {/& double added = 900;/'
expect 100 'deleted' 's/double apex = 1/double apex = 900/'
expect 100 'changed type' 's/double apex = 1/float apex = 1/'
expect 100 'changed name' 's/double apex = 1/double tip = 1/'
expect 100 'json_name' 's/double apex = 1/& [json_name = "tip"]/'
expect 100 'changed name' 's/FAMILY_SPLIT = 2/FAMILY_BRANCH = 2/'
expect 100 'deleted' '/rpc SeparateStream/d'
echo "proto/ keeps the released contract"

# shellcheck shell=bash
# `source start_server.sh FLAG...` starts a server on a free loopback port. It sets
# bin, scratch, address and children; the children are ended when the script exits.

bin=${BIN_DIR:-$(dirname "$0")/../../../build/bin}
scratch=$(mktemp -d)
children=()
trap 'kill "${children[@]}" 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT

"$bin/cornercut-server" --listen=127.0.0.1:0 "$@" 2>"$scratch/log" &
children+=($!)
until address=$(grep -so 'address=[^ ]*' "$scratch/log"); do
  if ! kill -0 "${children[0]}" 2>/dev/null; then
    cat "$scratch/log" >&2
    exit 1
  fi
  sleep 0.1
done
address=${address#*=}

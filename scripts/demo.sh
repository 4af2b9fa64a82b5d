#!/bin/sh
# Builds the programs, starts a server, generates a max cut instance, and solves it
# with cuts from that server.
set -eu
cd "$(dirname "$0")/.."
scripts/build.sh >&2
PATH=$PWD/build/bin:$PATH

scratch=$(mktemp -d)
address=unix:$scratch/server
cornercut-server --listen="$address" 2>"$scratch/log" &
server=$!
trap 'kill $server; wait $server || cat "$scratch/log" >&2; rm -rf "$scratch"' EXIT

cornercut generate graph --vertices=40 --density=0.2 --output="$scratch/graph"
cornercut solve "$scratch/graph" --server="$address"

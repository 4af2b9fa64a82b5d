#!/usr/bin/env bash
# Usage: tests/package/check_debian.sh [BUILD_DIRECTORY [IMAGE]]
#
# Makes the Debian package from a finished build. In a clean Debian 12 container,
# the package and its dependencies alone must then serve and solve an instance.
# Where there is no registry, docker/make_base_image.sh makes an IMAGE.
set -euo pipefail

build=$(cd "${1:-$(dirname "$0")/../../build}" && pwd)
image=${2:-debian:12-slim}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cpack --config "$build/CPackConfig.cmake" -B "$work"

# shellcheck disable=SC2016
docker run --rm --interactive --env DEBIAN_FRONTEND=noninteractive "$image" bash -euo pipefail -c '
  cat >/tmp/cornercut.deb
  apt-get update -qq
  apt-get install -qq --yes --no-install-recommends /tmp/cornercut.deb >/dev/null
  cornercut-server &
  cornercut generate corner | cornercut separate - --server=127.0.0.1:50051 |
    grep -o OUTCOME_CUTS_FOUND
  # The maximum cut of the complete graph on 7 vertices is 3 * 4.
  cornercut generate graph --vertices=7 --density=1 >graph
  for solver in cbc glpk; do
    cornercut solve graph --solver=$solver --server=127.0.0.1:50051 --json --quiet >result
    grep -Eo "\"status\": ?\"optimal\"" result
    grep -Eo "\"objective\": ?12(\.0)?," result
    grep -Eo "\"cuts\": ?[1-9][0-9]*" result
  done
' <"$(echo "$work"/cornercut_*.deb)"

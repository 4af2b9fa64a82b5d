#!/bin/sh
# Usage: scripts/install_packages.sh PACKAGE...
#
# Installs those of the Debian packages that are missing, with sudo if need be.
set -eu

missing=
for package in "$@"; do
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian. Install the equivalents of these, then use CMake:$missing" >&2
  exit 1
fi
as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing$missing" >&2
# One unreachable source must not stop the others.
$as_root apt-get update -qq >&2 || true
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing \
  >/dev/null

#!/usr/bin/env bash
# Usage: tests/package/check_wheel.sh [IMAGE...]
#
# Makes the wheel with the README's commands. In a clean container of each Debian image, with
# Python and no compiler, it must then run the README's example, serve, and solve generated files.
# The first also runs the tests of how a solve ends.
# Where there is no registry, docker/make_base_image.sh makes an IMAGE.
set -euo pipefail
cd "$(dirname "$0")/../.."
[[ $# -gt 0 ]] || set -- debian:12-slim debian:13-slim
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

rm -f dist/cornercut-*.whl
eval "$(grep -m1 '^scripts/build_wheel.sh' README.md)" >"$work/build.log" 2>&1 || {
  tail -n 40 "$work/build.log"
  exit 1
}
python3 -m zipfile --list dist/cornercut-*.whl >"$work/contents"
grep -q 'dist-info/BUNDLED.md' "$work/contents"
if grep -E 'libglpk|libreadline' "$work/contents"; then
  echo "the wheel holds code under the GPL" >&2
  exit 1
fi
install=$(grep -m1 '^pip install ' README.md)

endings=client/python/tests/test_endings.py
for image in "$@"; do
  echo "== $image"
  # The container is not told of this machine's package index, so it gets the dependencies as files.
  version=$(docker run --rm "$image" sh -c \
    'apt-get update -qq && apt-cache show python3' | sed -n 's/^Version: \(3\.[0-9]*\).*/\1/p' | tail -n 1)
  python3 -m pip download --quiet --dest "$work/index" --python-version "$version" \
    --only-binary :all: dist/cornercut-*.whl pyscipopt pytest
  # shellcheck disable=SC2016,SC2086
  tar -c README.md dist/cornercut-*.whl tests/package/first_example.sh $endings -C "$work" index |
    docker run --rm --init --interactive --env DEBIAN_FRONTEND=noninteractive --env "INSTALL=$install" \
      --env PIP_NO_INDEX=1 --env PIP_FIND_LINKS=/home/index --env PIP_QUIET=1 --workdir /home \
      "$image" bash -euo pipefail -c '
      tar -x
      apt-get update -qq
      apt-get install -qq --yes --no-install-recommends python3-venv >/dev/null 2>&1
      [[ -z $(command -v cc c++ gcc g++) ]]
      python3 -m venv venv
      PATH=$PWD/venv/bin:$PATH eval "$INSTALL"
      # The package finds its programs even if the environment is not active.
      tests/package/first_example.sh venv/bin/python README.md
      PATH=$PWD/venv/bin:$PATH
      cornercut-server --log-level=warning &
      # The maximum cut of the complete graph on 7 vertices is 3 * 4.
      cornercut generate graph --vertices=7 --density=1 >graph
      for flag in --server=127.0.0.1:50051 --cuts=odd_cycle; do
        cornercut solve graph --quiet --exact-search=off $flag | grep -E "^objective +12$"
      done
      cornercut generate gaussian-design | cornercut solve - --quiet | grep -E "^status +optimal"
      if [[ -d client ]]; then
        pip install pytest
        pytest -q client
      fi
    '
  endings=
done

#!/usr/bin/env bash
# Usage: tests/package/check.sh [BUILD_DIRECTORY]
#
# Installs a finished build, then builds and runs the project beside this script
# twice: through find_package, and through FetchContent from this repository's HEAD.
# Each time, the project as it was first released must build and run too.
# So must the examples of the second release, against the installed tree.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(cd "${1:-$root/build}" && pwd)
# The path is the same in every run, so that ccache can serve the second build.
work=$build/package-check
rm -rf "$work"
cmake --install "$build" --prefix "$work/staging" >/dev/null
# An installed tree must work wherever it is moved.
mv "$work/staging" "$work/prefix"

sockets=$(mktemp -d)
address=unix:$sockets/server
"$work/prefix/bin/cornercut-server" --listen="$address" 2>"$work/server.log" &
server=$!
trap 'kill $server; wait $server || true; rm -rf "$sockets"' EXIT
"$work/prefix/bin/cornercut" generate corner |
  "$work/prefix/bin/cornercut" separate - --server="$address" | grep -o OUTCOME_CUTS_FOUND

# With no build type nothing is optimised, which compiles fastest.
options=(-G Ninja -DCMAKE_BUILD_TYPE= -DCMAKE_UNITY_BUILD=ON)
if command -v ccache >/dev/null; then options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi

"$root/tests/released/extract.sh" "$work/released"

check() {
  local directory=$work/$1 name=$1 version file
  shift
  mkdir -p "$directory/source"
  for version in "$root" "$work/released/ffcaa89"; do
    echo "== $name, with $version/tests/package"
    # Only a file that differs is touched, so little or nothing is built twice.
    for file in "$version"/tests/package/{CMakeLists.txt,*.cc}; do
      cmp -s "$file" "$directory/source/${file##*/}" || cp "$file" "$directory/source"
    done
    [[ -f $directory/build.ninja ]] ||
      cmake -S "$directory/source" -B "$directory" "${options[@]}" "$@" >/dev/null
    cmake --build "$directory" --target use_core use_client use_adapters
    "$directory/use_core"
    "$directory/use_client" "$address"
    "$directory/use_adapters"
  done
}

check find_package -DCMAKE_PREFIX_PATH="$work/prefix"

echo "== the released examples"
cmake -S "$root/tests/released" -B "$work/examples" "${options[@]}" \
  -DCMAKE_PREFIX_PATH="$work/prefix" -DRELEASED="$work/released/4aa9762" >/dev/null
cmake --build "$work/examples"
"$work/examples/bound_model" | grep -x 'bounds 4 and 4'
"$work/examples/cbc_max_cut" "$address" | grep '^weight '
"$work/examples/glpk_design" | grep -x 'points -3 0 3'
"$work/examples/other_solver" | grep '>='

check FetchContent -DCORNERCUT_GIT_URL="file://$root" \
  -DCORNERCUT_GIT_TAG="$(git -C "$root" rev-parse HEAD)"

#!/usr/bin/env bash
# Fills ROOT with PROGRAM and the libraries that it loads, and with the licence
# and the version of each library's package, where image scanners look for them.
#
#   collect_runtime.sh PROGRAM ROOT
set -euo pipefail

program=$1
root=$2
install -D --strip "$program" "$root/usr/local/bin/$(basename "$program")"
mkdir -p "$root/var/lib/dpkg/status.d"
cp --parents --recursive --dereference /etc/os-release /usr/share/common-licenses "$root"

ldd "$program" | grep -o '/[^ ]*' | while read -r library; do
  cp --parents --dereference "$library" "$root"
  package=$(dpkg-query --search "*/$(basename "$library")" | sed -n '1s/:.*//p')
  cp --parents --dereference "/usr/share/doc/$package/copyright" "$root"
  dpkg-query --status "$package" >"$root/var/lib/dpkg/status.d/$package"
done

#!/usr/bin/env bash
# Makes a private certificate authority, a server and a client certificate that
# last a year, and a bearer token.
#
#   scripts/make_certificates.sh DIRECTORY [SERVER_NAME...]
#
# The server's certificate holds each SERVER_NAME (a host name or an IP address),
# or by default localhost and 127.0.0.1.
set -euo pipefail

if (($# < 1)) || [[ $1 == -* ]]; then
  echo "usage: $0 DIRECTORY [SERVER_NAME...]" >&2
  exit 2
fi
directory=$1
shift
(($# > 0)) || set -- localhost 127.0.0.1

names=
for name in "$@"; do
  if [[ $name =~ ^[0-9.]+$ || $name =~ ^[0-9a-fA-F.]*:[0-9a-fA-F.:]+$ ]]; then
    names+=,IP:$name
  elif [[ $name =~ ^[A-Za-z0-9*._-]+$ ]]; then
    names+=,DNS:$name
  else
    echo "$0: \"$name\" is neither a host name nor an IP address" >&2
    exit 2
  fi
done

umask 077
mkdir -p "$directory"
cd "$directory"
for file in {ca,server,client}.{crt,key} token; do
  if [[ -e $file ]]; then
    echo "$0: $directory/$file exists; nothing was written" >&2
    exit 1
  fi
done

certify() {
  local name=$1
  shift
  openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$name.key"
  openssl req -x509 -days 365 -key "$name.key" -subj "/CN=cornercut $name" -out "$name.crt" "$@"
}
leaf=(-CA ca.crt -CAkey ca.key -addext 'basicConstraints=critical,CA:FALSE')
certify ca -addext keyUsage=critical,keyCertSign
certify server "${leaf[@]}" -addext extendedKeyUsage=serverAuth -addext "subjectAltName=${names#,}"
certify client "${leaf[@]}" -addext extendedKeyUsage=clientAuth
openssl rand -hex 32 >token

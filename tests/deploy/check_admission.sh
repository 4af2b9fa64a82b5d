#!/usr/bin/env bash
# Usage: tests/deploy/check_admission.sh MANIFESTS
#
# Applies the rendered manifests to a Kubernetes API server that it starts on loopback, and has
# that admit their pod under the restricted Pod Security level. No pod runs.
#
# Needs kubectl and openssl. If kube-apiserver or etcd is missing, micromamba installs them from
# conda-forge into build/kubernetes.
set -euo pipefail
manifests=$(realpath "$1")
cd "$(dirname "$0")/../.."

PATH=$PATH:$PWD/build/kubernetes/bin
if ! command -v kube-apiserver >/dev/null || ! command -v etcd >/dev/null; then
  micromamba create --quiet --yes --prefix "$PWD/build/kubernetes" --channel conda-forge \
    kubernetes-server etcd >/dev/null
fi

scratch=$(mktemp -d)
started=()
clean_up() {
  local status=$?
  ((status == 0)) || tail -n 20 "$scratch"/*.log >&2
  kill -KILL "${started[@]}"
  wait 2>/dev/null
  rm -rf "$scratch"
}
trap clean_up EXIT

read -r store peer api < <(python3 -c '
import socket
print(*(s.getsockname()[1] for s in [socket.create_server(("127.0.0.1", 0)) for _ in range(3)]))')
token=$(openssl rand -hex 16)
echo "$token,admin,admin,system:masters" >"$scratch/tokens.csv"
openssl genrsa -out "$scratch/accounts.key" 2048 2>/dev/null

etcd --data-dir="$scratch/etcd" --listen-client-urls="http://127.0.0.1:$store" \
  --advertise-client-urls="http://127.0.0.1:$store" --listen-peer-urls="http://127.0.0.1:$peer" \
  --initial-advertise-peer-urls="http://127.0.0.1:$peer" \
  --initial-cluster="default=http://127.0.0.1:$peer" >"$scratch/etcd.log" 2>&1 &
started+=($!)
kube-apiserver --etcd-servers="http://127.0.0.1:$store" --bind-address=127.0.0.1 \
  --advertise-address=127.0.0.1 --endpoint-reconciler-type=none --secure-port="$api" \
  --cert-dir="$scratch/certificates" --token-auth-file="$scratch/tokens.csv" \
  --authorization-mode=RBAC --service-cluster-ip-range=10.0.0.0/24 \
  --service-account-issuer=https://localhost --service-account-key-file="$scratch/accounts.key" \
  --service-account-signing-key-file="$scratch/accounts.key" >"$scratch/api.log" 2>&1 &
started+=($!)

# The user's own cluster is never in reach.
ask() {
  kubectl --kubeconfig=/dev/null --cache-dir="$scratch/cache" --server="https://127.0.0.1:$api" \
    --certificate-authority="$scratch/certificates/apiserver.crt" --token="$token" \
    --namespace=cornercut "$@"
}
for _ in $(seq 240); do
  ask get --raw=/readyz >/dev/null 2>&1 && break
  sleep 0.5
done

ask apply --validate=strict --warnings-as-errors --filename="$manifests"
[[ $(ask get namespace cornercut \
  --output='jsonpath={.metadata.labels.pod-security\.kubernetes\.io/enforce}') == restricted ]]

# The level is enforced on pods, and no controller runs here to make them or their account.
ask create serviceaccount default
ask get deployment cornercut --output=json | python3 -c '
import json, sys
pod = json.load(sys.stdin)["spec"]["template"] | {"apiVersion": "v1", "kind": "Pod"}
pod["metadata"]["generateName"] = "cornercut-"
print(json.dumps(pod))' >"$scratch/pod.json"
ask create --warnings-as-errors --filename="$scratch/pod.json"

sed 's/"runAsNonRoot": true/"runAsNonRoot": false/' "$scratch/pod.json" >"$scratch/root.json"
refusal=$(ask create --filename="$scratch/root.json" 2>&1 || true)
[[ $refusal == *'violates PodSecurity "restricted'* ]]
echo "a pod that may run as root is refused"

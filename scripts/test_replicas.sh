#!/usr/bin/env bash
# Builds the image, starts the three replicas of deploy/compose.yaml, and breaks
# them in turn while load and solves run through them.
#
# Needs Docker, Compose, build/bin/cornercut, and a python3 with grpcio and
# grpcio-reflection. With no BASE_IMAGE it makes one, which needs root and
# debootstrap. BIN_DIR and PYTHON override the defaults.
set -euo pipefail
cd "$(dirname "$0")/.."

cornercut=$(realpath "${BIN_DIR:-build/bin}/cornercut")
python=${PYTHON:-python3}
project=cornercut-test-$$
network=${project}_default
export CORNERCUT_IMAGE=cornercut-test

if ! docker info >/dev/null 2>&1; then
  echo "$0: Docker is not running" >&2
  [[ ${CI:-} == true ]] && exit 1
  echo "$0: skipped" >&2
  exit 0
fi
compose=(docker compose)
"${compose[@]}" version >/dev/null 2>&1 || compose=(docker-compose)
compose+=(-f deploy/compose.yaml -p "$project")

step() { printf '[%3d s] %s\n' "$SECONDS" "$*"; }
fail() {
  echo "FAILED: $*" >&2
  exit 1
}
# field FILE KEY prints one value of a JSON object.
field() { "$python" -c 'import json, sys; print(json.load(open(sys.argv[1]))[sys.argv[2]])' "$@"; }

scratch=$(mktemp -d)
clean_up() {
  local status=$?
  set +e
  touch "$scratch/stop"
  ((status == 0)) || "${compose[@]}" logs --tail=20 >&2
  docker rm --force "$project-unary" "$project-stream" >/dev/null 2>&1
  "${compose[@]}" down --timeout 2 >/dev/null 2>&1
  docker rmi "$project-client" >/dev/null 2>&1
  wait
  rm -rf "$scratch"
}
trap clean_up EXIT

await_healthy() {
  for _ in $(seq 100); do
    docker exec "$1" cornercut-server --probe 2>/dev/null && return
    sleep 0.2
  done
  fail "$1 did not become healthy"
}

# served REPLICA METHOD prints how many such requests it has answered.
served() {
  local address
  address=$(docker inspect -f '{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}' "$1")
  exec 3<>"/dev/tcp/$address/9464"
  printf 'GET /metrics HTTP/1.0\r\n\r\n' >&3
  awk '/^cornercut_requests_total.*"'"$2"'".*"OK"/ { count = $2 } END { print int(count) }' <&3
}

# solve NAME [FLAG...] writes NAME.json, and fails unless it holds the optimum.
solve() {
  local result=$scratch/$1.json
  shift
  "$cornercut" solve "$scratch/graph.txt" --json --quiet --time-limit=120 "$@" >"$result"
  [[ $(field "$result" status) == optimal &&
    $(field "$result" objective) == "$(field "$scratch/reference.json" objective)" ]] ||
    fail "a solve missed the optimum: $(cat "$result")"
}

step "building the image"
if [[ -z ${BASE_IMAGE:-} ]]; then
  BASE_IMAGE=cornercut-base
  docker image inspect "$BASE_IMAGE" >/dev/null 2>&1 || docker/make_base_image.sh "$BASE_IMAGE"
fi
docker build --force-rm -f docker/Dockerfile --build-arg "BASE_IMAGE=$BASE_IMAGE" \
  -t "$CORNERCUT_IMAGE" . >"$scratch/build.log" 2>&1 || fail "$(tail -n 40 "$scratch/build.log")"
read -r size user < <(docker image inspect -f '{{.Size}} {{.Config.User}}' "$CORNERCUT_IMAGE")
step "the image has $((size / 1000000)) MB and runs as $user"
((size < 150000000)) || fail "the image is too large"
[[ $user =~ ^[1-9] ]] || fail "the image runs as root"
# The load runs in containers, so that it finds the replicas by DNS.
{ echo "$cornercut" && ldd "$cornercut" | grep -o '/[^ ]*'; } |
  tar --create --dereference --files-from=- 2>/dev/null |
  docker import - "$project-client" >/dev/null

step "starting three replicas"
read -r CORNERCUT_PORT1 CORNERCUT_PORT2 CORNERCUT_PORT3 < <("$python" -c '
import socket
print(*(s.getsockname()[1] for s in [socket.create_server(("127.0.0.1", 0)) for _ in range(3)]))')
export CORNERCUT_PORT1 CORNERCUT_PORT2 CORNERCUT_PORT3
pool=127.0.0.1:$CORNERCUT_PORT1,127.0.0.1:$CORNERCUT_PORT2,127.0.0.1:$CORNERCUT_PORT3
"${compose[@]}" up --detach --no-build >"$scratch/up.log" 2>&1 || fail "$(cat "$scratch/up.log")"
mapfile -t replicas < <("${compose[@]}" ps -q)
((${#replicas[@]} == 3)) || fail "Compose started ${#replicas[@]} replicas"
for replica in "${replicas[@]}"; do await_healthy "$replica"; done
[[ $(docker logs "${replicas[0]}" 2>&1) == *" threads=1 "* ]] || fail "the CPU quota was ignored"

step "asking for a cut through reflection"
"$python" tests/server/transport/reflection_client.py "127.0.0.1:$CORNERCUT_PORT1"

step "solving through the replicas"
"$cornercut" generate graph --vertices=20 --output="$scratch/graph.txt"
solve reference --cuts=none
solve served --server="$pool"
(($(field "$scratch/served.json" cuts) > 0)) || fail "the replicas gave no cuts"

step "killing a replica in the middle of a solve on all three"
"$cornercut" generate graph --vertices=120 --output="$scratch/hard.txt"
"$cornercut" solve "$scratch/hard.txt" --json --quiet --threads=2 >"$scratch/hard.json"
"$cornercut" solve "$scratch/hard.txt" --json --quiet --cuts=bound --time-limit=200 \
  --server="$pool" --workers=3 >"$scratch/spread.json" 2>"$scratch/spread.log" &
spread=$!
before=$(served "${replicas[2]}" Bound)
until (($(served "${replicas[2]}" Bound) > before + 3)); do
  kill -0 "$spread" || fail "a replica got no share of the solve"
  sleep 0.05
done
docker kill "${replicas[2]}" >/dev/null
kill -0 "$spread" || fail "the solve ended before the replica was killed"
wait "$spread"
[[ $(field "$scratch/spread.json" status) == optimal && ! -s $scratch/spread.log &&
  $(field "$scratch/spread.json" objective) == "$(field "$scratch/hard.json" objective)" ]] ||
  fail "the solve missed the optimum: $(cat "$scratch/spread.log" "$scratch/spread.json")"
docker start "${replicas[2]}" >/dev/null
await_healthy "${replicas[2]}"

step "starting load"
for shape in unary stream; do
  flags=(--server=cornercut:50051 --rate=100 --concurrency=16 --warmup=0 --duration=300)
  [[ $shape == stream ]] && flags+=(--stream)
  docker run --detach --name "$project-$shape" --network "$network" "$project-client" \
    "$cornercut" loadtest "${flags[@]}" --json --quiet >/dev/null
done
(
  while [[ ! -e $scratch/stop ]]; do
    solve meanwhile --server="$pool"
    echo >>"$scratch/solves"
    sleep 0.5
  done
) &
solver=$!
sleep 4
for replica in "${replicas[@]}"; do
  (($(served "$replica" Separate) > 20)) || fail "a replica got no share of the load"
done

step "killing one replica"
docker kill "${replicas[0]}" >/dev/null
sleep 2
step "cutting another off the network"
docker network disconnect "$network" "${replicas[1]}"
# Longer than a call's deadline, so a call that hung would fail.
sleep 12
docker network connect --alias cornercut "$network" "${replicas[1]}"
docker start "${replicas[0]}" >/dev/null
await_healthy "${replicas[0]}"

step "restarting all in turn"
for replica in "${replicas[@]}"; do
  docker stop --time 25 "$replica" >/dev/null
  [[ $(docker inspect -f '{{.State.ExitCode}}' "$replica") == 0 ]] || fail "a drain did not exit 0"
  docker start "$replica" >/dev/null
  await_healthy "$replica"
  sleep 2
done

touch "$scratch/stop"
wait "$solver" || fail "a solve failed under load"
step "$(wc -l <"$scratch/solves") solves reached the optimum meanwhile"
for shape in unary stream; do
  docker kill --signal INT "$project-$shape" >/dev/null || fail "$(docker logs "$project-$shape")"
  code=$(docker wait "$project-$shape")
  docker logs "$project-$shape" >"$scratch/load.json"
  step "$shape load: $(tr -d ' \n' <"$scratch/load.json")"
  ((code == 0 && $(field "$scratch/load.json" errors) == 0)) || fail "requests failed or were wrong"
  (($(field "$scratch/load.json" requests) > 1000)) || fail "too little load got through"
done
for _ in $(seq 30); do
  health=$(docker inspect -f '{{.State.Health.Status}}' "${replicas[0]}")
  [[ $health == starting ]] || break
  sleep 1
done
[[ $health == healthy ]] || fail "the image's health check says $health"

step "solving with every replica down"
docker kill "${replicas[@]}" >/dev/null
solve alone --server="$pool"
step "passed"

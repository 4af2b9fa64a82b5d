# Three replicas, published on this machine's loopback only:
#
#   docker compose -f deploy/compose.yaml up --build --detach
#   cornercut solve FILE --server=127.0.0.1:50061,127.0.0.1:50062,127.0.0.1:50063
#
# A container on the same network reaches all three as cornercut:50051.
version: "2.4"

x-replica: &replica
  image: ${CORNERCUT_IMAGE:-cornercut}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  cpus: ${CORNERCUT_CPUS:-1}
  # By "Memory" in docs/operations.md. Each further CPU needs up to 640 MiB more.
  mem_limit: ${CORNERCUT_MEMORY:-2g}
  stop_grace_period: 25s
  environment:
    CORNERCUT_CACHE_BYTES: 448MiB
    CORNERCUT_BOUND_BYTES: 256MiB
    CORNERCUT_MAX_QUEUE_BYTES: 128MiB
    CORNERCUT_MAX_MESSAGE_BYTES: 64MiB
  networks:
    default:
      aliases: [cornercut]

services:
  replica1:
    <<: *replica
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BASE_IMAGE: ${CORNERCUT_BASE_IMAGE:-debian:12-slim}
    ports: ["127.0.0.1:${CORNERCUT_PORT1:-50061}:50051"]
  replica2:
    <<: *replica
    ports: ["127.0.0.1:${CORNERCUT_PORT2:-50062}:50051"]
  replica3:
    <<: *replica
    ports: ["127.0.0.1:${CORNERCUT_PORT3:-50063}:50051"]

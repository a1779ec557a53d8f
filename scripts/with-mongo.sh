#!/usr/bin/env bash
# Runs a command with MONGODB_TEST_URI set. If it is not set already, this starts
# a throwaway MongoDB on loopback for as long as the command runs.
set -euo pipefail

if [ -n "${MONGODB_TEST_URI:-}" ]; then
  exec "$@"
fi

# MONGODB_TEST_VERSION picks another release, and then a mongod on PATH is passed over.
version=${MONGODB_TEST_VERSION:-8.0.23}
# The TTL monitor runs every second, so that a test can see it work.
options=(--setParameter ttlMonitorSleepSecs=1 --wiredTigerCacheSizeGB 2)

fail() {
  echo "with-mongo: $1" >&2
  echo "Install MongoDB 6.0 or newer so that mongod is on PATH, or set MONGODB_TEST_URI." >&2
  exit 1
}

mongod=
[ -n "${MONGODB_TEST_VERSION:-}" ] || mongod=$(command -v mongod || true)
[ -n "$mongod" ] || mongod=$("$(dirname "$0")/conda-program.sh" mongodb "$version" mongod || true)

if [ -n "$mongod" ]; then
  # MONGODB_TEST_DIR picks the disk. Tests make hundreds of databases, which is far quicker in memory.
  parent=${MONGODB_TEST_DIR:-${TMPDIR:-/tmp}}
  if [ -z "${MONGODB_TEST_DIR:-}" ] && [ "$(df -Pk /dev/shm 2>/dev/null | awk 'NR == 2 { print ($4 > 2000000) }')" = 1 ]; then
    parent=/dev/shm
  fi
  data=$(mktemp -d "$parent/authcenter-mongo.XXXXXX")
  ulimit -n "$(ulimit -Hn)" 2>/dev/null || true
  # Below the range that the system hands out. If the port is taken, mongod exits and another is tried.
  for _ in 1 2 3 4 5; do
    port=$((20000 + RANDOM % 10000))
    : >"$data/log"
    "$mongod" --dbpath "$data" --bind_ip 127.0.0.1 --port "$port" --nounixsocket "${options[@]}" >"$data/log" 2>&1 &
    pid=$!
    trap 'kill -9 "$pid" 2>/dev/null || true; wait "$pid" 2>/dev/null || true; rm -rf "$data"' EXIT
    while kill -0 "$pid" 2>/dev/null && ! grep -q 'Waiting for connections' "$data/log"; do sleep 0.1; done
    if kill -0 "$pid" 2>/dev/null; then break; fi
  done
  kill -0 "$pid" 2>/dev/null || { tail -n 5 "$data/log" >&2; fail "mongod did not start."; }
elif docker info >/dev/null 2>&1; then
  container=$(docker run --detach --rm --publish 127.0.0.1::27017 "mongo:$version" "${options[@]}")
  trap 'docker rm --force "$container" >/dev/null' EXIT
  port=$(docker port "$container" 27017 | sed -n '1s/.*://p')
  for _ in $(seq 120); do
    if docker exec "$container" mongosh --quiet --eval 'db.hello()' >/dev/null 2>&1; then break; fi
    sleep 0.5
  done
else
  fail "MongoDB could not be installed, and Docker is not running."
fi

# Tests of replica sets start further servers from the same program, on the same disk.
MONGODB_TEST_MONGOD=$mongod MONGODB_TEST_PARENT=${data:-} MONGODB_TEST_URI="mongodb://127.0.0.1:$port" "$@"

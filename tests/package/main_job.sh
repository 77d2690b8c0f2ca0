#!/usr/bin/env bash
# Runs inside the image, with its default settings, and reads the sample backbone from its input.
# Usage: main_job.sh ENTRYPOINT HEALTH_CHECK
set -euo pipefail
read -ra entrypoint <<<"$1"
read -ra health_check <<<"$2"
cd /tmp
cat >backbone.json

server=''
trap '[[ -z $server ]] || kill "$server"' EXIT

# expect WHAT PATTERN TEXT
expect() {
  [[ $3 =~ $2 ]] && echo "ok: $1" && return
  printf 'FAILED: %s\nexpected %s in:\n%s\n' "$@" >&2
  exit 1
}

# What a command printed, and then its exit status.
outcome() { timeout 60 "$@" 2>&1 && echo "exit 0" || echo "exit $?"; }

start() {
  "${entrypoint[@]}" "$@" &
  server=$!
  pathkeeper health --wait --timeout 60 >/dev/null
}

best_costs() { pathkeeper paths net london vienna -k 3 --json | grep -oP '"cost":\K\d+' | xargs; }

expect "the user is not root" '^10001$' "$(id -u)"
expect "there is no compiler, and no header" '^$' \
  "$(type -p cc g++ cmake; find /usr/include -type f)"
expect "it will not serve just anyone unasked" '--tokens.*--allow-anonymous.*exit 1$' \
  "$(outcome "${entrypoint[@]}")"
expect "the health check fails without a server" 'exit 3$' "$(outcome "${health_check[@]}")"

token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
echo "$token read-write *" >tokens
start --tokens tokens
expect "the health check passes" 'SERVING.*exit 0$' "$(outcome "${health_check[@]}")"
expect "a call without a token is refused" 'token.*exit 1$' "$(outcome pathkeeper list)"

export PATHKEEPER_TOKEN=$token
pathkeeper load net backbone.json
pathkeeper track net london
pathkeeper set net lon-ams --down
expect "the tracked tree is repaired" '"algorithm":"tracked-tree".*"cost":45,' \
  "$(pathkeeper path net london vienna --json)"
expect "the 3 best paths avoid the failed link" '^45 50 55$' "$(best_costs)"

exec 3<>/dev/tcp/127.0.0.1/9464
printf 'GET /metrics HTTP/1.0\r\n\r\n' >&3
expect "metrics are served" 'pathkeeper_graph_revision\{graph="net"\} 2' "$(cat <&3)"

kill -9 "$server"
wait "$server" 2>/dev/null || true
unset PATHKEEPER_TOKEN
start --allow-anonymous
expect "the graph survives kill -9" '^45 50 55$' "$(best_costs)"
expect "it is kept in the volume" 'journal' "$(ls /data)"

kill "$server"
wait "$server"
server=''
echo "ok: SIGTERM stops it cleanly"

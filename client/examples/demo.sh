#!/usr/bin/env bash
# Starts a server on the sample backbone, shows the main job, and stops the server.
# Usage: demo.sh DIRECTORY_OF_THE_PROGRAMS
set -euo pipefail

PATH=$(cd "${1:?usage: demo.sh DIRECTORY_OF_THE_PROGRAMS}" && pwd):$PATH
cd "$(dirname "${BASH_SOURCE[0]}")"
unset "${!PATHKEEPER_@}" # The demo touches no server or data but its own.
readonly PATIENCE=60     # Seconds to wait for a line that should come at once.

started=() # Newest first, so that the server outlives its clients.
stop_all() {
  local pid
  for pid in "${started[@]}"; do
    kill "$pid" 2>/dev/null || true
    wait "$pid" 2>/dev/null || true
  done
  started=()
}
trap stop_all EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP PIPE

heading() { printf '\n== %s\n' "$*"; }

show() {
  echo "\$ $*"
  "$@"
}

start_server() {
  local line said='' pattern='listening on ([0-9.:]+), metrics on ([0-9.]+:[0-9]+)'
  exec {log}< <(exec pathkeeperd --listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0 2>&1)
  started=("$!")
  while IFS= read -r -t "$PATIENCE" -u "$log" line; do
    if [[ $line =~ $pattern ]]; then
      export PATHKEEPER_SERVER=${BASH_REMATCH[1]}
      metrics=http://${BASH_REMATCH[2]}/metrics
      return
    fi
    said+=$line$'\n'
  done
  printf '%sdemo: pathkeeperd did not start\n' "$said" >&2
  exit 1
}

# An empty line ends each of the watch's events.
print_event() {
  local line
  while IFS= read -r -t "$PATIENCE" -u "$events" line; do
    [[ -n $line ]] || return 0
    echo "  $line"
  done
  echo "demo: the watch said nothing" >&2
  exit 1
}

# Sends one batch down the update stream, and prints its acknowledgement and the routes it moved.
send() {
  local acknowledgement
  echo "$1" >&"${updates[1]}"
  read -r -t "$PATIENCE" -u "${updates[0]}" acknowledgement
  printf 'sent     %s\napplied  %s\nthe watcher sees:\n' "$1" "$acknowledgement"
  print_event
}

heading "Start a server, and load a European backbone"
start_server
echo "pathkeeperd is listening on $PATHKEEPER_SERVER"
show pathkeeper load net backbone.json

heading "Track London's routes, and watch them"
show pathkeeper track net london
echo "\$ pathkeeper watch net london &"
exec {events}< <(exec pathkeeper watch net london)
started=("$!" "${started[@]}")
print_event

heading "Stream cost changes: only the routes that move are sent"
echo "\$ pathkeeper update net -"
coproc updates { exec pathkeeper update net -; }
started=("$!" "${started[@]}")
send '{"link":"fra-prg","cost":30}'
send '[{"link":"par-zrh","cost":22.5},{"link":"par-mad","cost":20}]'

heading "The cable from London to Amsterdam fails"
send '{"link":"lon-ams","up":false}'

heading "The 3 best paths from London to Vienna now"
show pathkeeper paths net london vienna -k 3

heading "A few of the metrics at $metrics"
curl --silent --show-error --fail --noproxy '*' "$metrics" |
  grep -E '^pathkeeper_(graph_|changes_|tracked_|watchers|repair.*_(sum|count))'

heading "Stop the server"
stop_all
echo "To go on by yourself: ./dev serve, and then build/bin/pathkeeper --help"

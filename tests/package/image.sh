#!/usr/bin/env bash
# The body of ./dev image: builds the image "pathkeeper" with $ENGINE, and checks it.
# BASE names another base image.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

readonly IMAGE=pathkeeper MAX_MEGABYTES=200
# These need neither a daemon nor a container runtime nor overlay mounts.
readonly BUILDAH=(buildah --root "$PWD/build/containers" --storage-driver vfs)
[[ $ENGINE != buildah ]] || export BUILDAH_ISOLATION=chroot
export DOCKER_BUILDKIT=1
# Only Docker's format can hold a health check.
export BUILDAH_FORMAT=docker

container=''
trap '[[ -z $container ]] || "${BUILDAH[@]}" rm "$container" >/dev/null' EXIT

fail() {
  echo "image: $*" >&2
  exit 1
}

# A stand-in for Debian's slim image, made from this machine's apt sources without a registry.
make_base() {
  local sources suite
  "${BUILDAH[@]}" inspect --type image "$BASE" &>/dev/null && return
  # shellcheck disable=SC2016  # The variables are apt's.
  mapfile -t sources < <(apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
    'Origin: Debian' 'Identifier: Packages' | sort -u)
  ((${#sources[@]})) || fail "apt knows no Debian source: run apt-get update, or set BASE"
  suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # The hook saves installing Perl just to merge /usr.
  mmdebstrap --variant=minbase --hook-dir=/usr/share/mmdebstrap/hooks/merged-usr \
    --dpkgopt='path-exclude=/usr/share/'{doc,info,locale,man}'/*' \
    --dpkgopt='path-include=/usr/share/doc/*/copyright' "$suite" build/base.tar "${sources[@]}"
  container=$("${BUILDAH[@]}" from scratch)
  "${BUILDAH[@]}" add --quiet "$container" build/base.tar /
  "${BUILDAH[@]}" config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin "$container"
  "${BUILDAH[@]}" commit --quiet --rm "$container" "$BASE"
  container=''
  rm build/base.tar
}

build_image() {
  local builder=("$ENGINE")
  if [[ $ENGINE == buildah ]]; then
    ((EUID == 0)) || fail "neither Docker nor Podman works here, and buildah needs root: use sudo"
    builder=("${BUILDAH[@]}")
    mkdir -p build
    if [[ -z ${BASE:-} ]]; then
      BASE=localhost/pathkeeper-base
      make_base
    fi
  fi
  "${builder[@]}" build --tag "$IMAGE" --build-arg "JOBS=$JOBS" ${BASE:+--build-arg "BASE=$BASE"} .
  if [[ $ENGINE == buildah ]]; then
    "${BUILDAH[@]}" rmi --prune >/dev/null
    container=$("${BUILDAH[@]}" from --pull-never "$IMAGE")
  fi
}

# setting TEMPLATE: a Go template, applied to the image's configuration.
setting() {
  if [[ $ENGINE == buildah ]]; then
    "${BUILDAH[@]}" inspect --type image --format "{{with .Docker.Config}}$1{{end}}" "$IMAGE"
  else
    "$ENGINE" image inspect --format "{{with .Config}}$1{{end}}" "$IMAGE"
  fi
}

# inside WORD...: runs bash in the image, as its user, on a network that has only loopback.
inside() {
  if [[ $ENGINE == buildah ]]; then
    unshare --net sh -c 'ip link set lo up && exec "$@"' - \
      "${BUILDAH[@]}" run "$container" -- bash "$@"
  else
    "$ENGINE" run --rm --interactive --network none --read-only --tmpfs /tmp --cap-drop ALL \
      --entrypoint bash "$IMAGE" "$@"
  fi
}

megabytes() {
  local bytes
  if [[ $ENGINE == buildah ]]; then
    bytes=$("${BUILDAH[@]}" inspect --type image --format '{{.Manifest}}' "$IMAGE" |
      grep -oP '"size":\K\d+' | awk '{ sum += $1 } END { print sum }')
  else
    bytes=$("$ENGINE" image inspect --format '{{.Size}}' "$IMAGE")
  fi
  echo $(((bytes + 999999) / 1000000))
}

build_image
size=$(megabytes)
((0 < size && size < MAX_MEGABYTES)) || fail "it takes $size MB; the limit is $MAX_MEGABYTES"
# shellcheck disable=SC2016  # The variables are Go's.
[[ $(setting '{{range $path, $_ := .Volumes}}{{$path}}{{end}}') == /data ]] ||
  fail "/data is not its volume"
entrypoint=$(setting '{{range .Entrypoint}}{{.}} {{end}}')
health=$(setting '{{range .Healthcheck.Test}}{{.}} {{end}}')
inside -c "$(<tests/package/main_job.sh)" main_job "$entrypoint" "${health#CMD }" \
  <client/examples/backbone.json
echo "image: $IMAGE, built by $ENGINE, takes $size MB and passed its checks"

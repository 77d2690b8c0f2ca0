#!/usr/bin/env bash
# Prints what is to build the image: $ENGINE, or else a container engine that works, or buildah.
set -euo pipefail

if [[ -z ${ENGINE:-} ]]; then
  for ENGINE in docker podman buildah; do
    if [[ $ENGINE == buildah ]] || "$ENGINE" info &>/dev/null; then break; fi
  done
fi
case $ENGINE in
  docker | podman | buildah) echo "$ENGINE" ;;
  *)
    echo "dev: ENGINE is '$ENGINE'; set it to docker, podman or buildah" >&2
    exit 2
    ;;
esac

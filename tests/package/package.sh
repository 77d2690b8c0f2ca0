#!/usr/bin/env bash
# The body of ./dev package, which has built the programs.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

rm -rf build/packages
(cd build && cpack)
PATHKEEPER_PACKAGES=$PWD/build/packages \
  "$PYTHON" -B -m pytest -q -p no:cacheprovider tests/e2e/test_package.py
du -h build/packages/*.deb

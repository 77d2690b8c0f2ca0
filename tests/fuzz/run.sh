#!/usr/bin/env bash
# Builds the fuzzers of the given parsers, or of all, and runs them one at a time.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

seeds=tests/fuzz/seeds
work=build/fuzz
parsers=("$@")
(($#)) || mapfile -t parsers < <(ls "$seeds" && echo any)

sanitizers='-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'
cmake -S . -B "$work" -G Ninja --log-level=WARNING -DPATHKEEPER_FUZZERS=ON -DPATHKEEPER_WERROR=OFF \
  -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DCMAKE_CXX_SCAN_FOR_MODULES=OFF \
  -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS $sanitizers"
ninja -C "$work" -j "${JOBS:-1}" "${parsers[@]/#/fuzz_}"

for parser in "${parsers[@]}"; do
  start=$seeds/$parser
  [[ $parser != any ]] || start=$seeds
  mkdir -p "$work/corpus/$parser"
  if ! nice "$work/bin/fuzz_$parser" -max_total_time="${FUZZ_SECONDS:-60}" -max_len=2048 \
    -timeout=20 -print_funcs=0 -artifact_prefix="$work/" "$work/corpus/$parser" "$start" 2>"$work/$parser.log"; then
    tail -n 40 "$work/$parser.log"
    exit 1
  fi
  echo "$parser: $(tail -n 1 "$work/$parser.log")"
done

#!/usr/bin/env bash
# Usage: sanitize.sh thread|address [PATTERN]
#
# Builds with a sanitizer, in a folder of its own, and runs the tests whose names match.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

case $1 in
  thread)
    # The engine and the store only. Debian's gRPC is not instrumented, so its locks go unseen.
    work=build/tsan folders=(tests/core/ tests/server/store/) flags=-fsanitize=thread
    # This one starts no thread, and its Floyd is cubic in 3,353 nodes.
    skipped=(-E AllAlgorithmsAgreeOnRome)
    ;;
  address)
    work=build/asan folders=('') skipped=() flags='-fsanitize=address,undefined,float-cast-overflow'
    flags+=' -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS'
    ;;
  *)
    echo "dev: the sanitizers are thread and address" >&2
    exit 2
    ;;
esac

# Sanitizers make GCC warn of what cannot happen; the ordinary build checks the warnings.
cmake -S . -B "$work" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DPATHKEEPER_WERROR=OFF \
  -DPATHKEEPER_SUITE_SECONDS=2400 -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
  -DCMAKE_CXX_FLAGS="-O1 -g1 -w -fno-omit-frame-pointer $flags"
ninja -C "$work" -j "${JOBS:-1}" "${folders[@]/%/all}"

# UBSan aborts so that AddressSanitizer reports it too, in the file that tests/e2e/conftest.py reads.
export TSAN_OPTIONS=halt_on_error=1:second_deadlock_stack=1:suppressions=$PWD/tests/thread_sanitizer.supp
export ASAN_OPTIONS=handle_abort=1:check_initialization_order=1
export UBSAN_OPTIONS=abort_on_error=1
# CTest takes one folder, and a pattern may match tests in only some of ours.
mkdir -p "$work/chosen"
printf 'subdirs("../%s")\n' "${folders[@]}" > "$work/chosen/CTestTestfile.cmake"
ctest --test-dir "$work/chosen" -j "${JOBS:-1}" --output-on-failure --no-tests=error \
  "${skipped[@]}" ${2:+-R "$2"}

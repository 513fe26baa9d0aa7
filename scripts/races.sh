#!/usr/bin/env bash
# Looks for data races with ThreadSanitizer, and fails unless every parallel job was tried.
# It builds with Clang: the sanitizer cannot see into GCC's OpenMP, but LLVM's tells it of each
# barrier, through Archer.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/common.sh"

install_packages build test clang || exit 1
configure build-races -DCMAKE_C_COMPILER=clang -DBRIN_SANITIZE=thread -DBRIN_WERROR=OFF \
  -DBRIN_TESTS=ON -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS_DEBUG='-O1 -gdwarf-4'
build build-races --target faulty_brin

cd "$root"
program=build-races/tests/faults/faulty_brin
archer=$(clang -print-resource-dir)/../../libarcher.so
[[ -r $archer ]] || die "cannot find Archer at $archer"

say "Looking for races..."
output=$(OMP_TOOL_LIBRARIES=$archer KMP_BLOCKTIME=0 \
  TSAN_OPTIONS=ignore_noninstrumented_modules=1:allocator_may_return_null=1 \
  "$program" tests/faults/races.lua) || die "found faults: $(grep -v ^0x <<<"$output")"

# A job is defined in the file that calls parallel_for with it.
tried=$(grep ^0x <<<"$output" | addr2line -e "$program" | sed -E 's|.*/(vm/.*):.*|\1|' | sort)
calls=$(grep -ro --include='*.c' --exclude=parallel.c 'parallel_for(' vm | cut -d: -f1 | sort)
untried=$(comm -13 <(echo "$tried") <(echo "$calls"))
[[ -z $untried ]] || die "tests/faults/races.lua runs a job of these files on one thread only:
$untried"
say "No race in $(wc -l <<<"$calls") parallel jobs."

#!/usr/bin/env bash
# Usage: fuzz.sh [SECONDS] [NAME...]
# Fuzzes the named parsers, by default all, one after another and each for so many seconds of
# processor time (60), under the sanitizers. The names are the folders of build-fuzz/corpus, where
# the inputs are kept for the next run. An input that shows a fault is left in build-fuzz/faults:
# once it is mended, keep it as a test in tests/fuzz/cases/NAME.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/common.sh"

seconds=60
if [[ ${1:-} =~ ^[0-9]+$ ]]; then
  seconds=$1
  shift
fi

install_packages build test clang || exit 1
CC=clang configure build-fuzz -DBRIN_FUZZ=ON -DBRIN_MPI=OFF -DBRIN_WERROR=OFF \
  -DBRIN_SANITIZE=address,undefined -DCMAKE_BUILD_TYPE=Fuzz \
  -DCMAKE_C_FLAGS='-O1 -gline-tables-only -fsanitize=fuzzer-no-link'
build build-fuzz --target fuzz brin

work=$root/build-fuzz
scratch=$(mktemp -d -p /dev/shm 2>/dev/null || mktemp -d) # each input is written to a file
trap 'rm -rf -- "$scratch"' EXIT
cd "$scratch"
mkdir -p "$work/faults" "$work/logs"
"$work/brin" "$root/tests/fuzz/seeds.lua" "$work/corpus"
(($# > 0)) || set -- "$work"/corpus/*

# One input may take 10 s, a block of 256 MiB, and 1.5 GiB with the sanitizers' own.
export ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=256:quarantine_size_mb=32
export UBSAN_OPTIONS=print_stacktrace=1
fuzz() {
  BRIN_FUZZ_TARGET=$name "$work/tests/fuzz/fuzz" -timeout=10 -rss_limit_mb=1536 -max_len=16384 \
    -detect_leaks=0 -artifact_prefix="$work/faults/$name-" "$@" "$work/corpus/$name"
}

failures=()
for name in "${@##*/}"; do
  [[ -d $work/corpus/$name ]] || die "there is no parser '$name': see $work/corpus"
  log=$work/logs/$name.log
  # The second run only replays. It ends normally, and so finds what the libraries leaked.
  if (ulimit -S -t "$seconds" && fuzz -print_final_stats=1) >"$log" 2>&1 &&
    fuzz -runs=0 >>"$log" 2>&1; then
    say "$name: no fault in $(sed -n 's/^stat::number_of_executed_units: *//p' "$log") inputs"
  else
    say "$name: a fault, see $log"
    failures+=("$name")
  fi
done
((${#failures[@]} == 0)) || die "found faults: ${failures[*]}"

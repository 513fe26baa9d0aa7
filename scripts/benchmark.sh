#!/usr/bin/env bash
# Usage: benchmark.sh [NAME...]
# Runs tests/benchmarks/NAME.lua, by default all of them, each beside its peer, and then
# lists the targets that were missed.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/common.sh"

install_packages build mpi test sample benchmark || exit 1
configure build -DBRIN_TESTS=ON
build build --target brin

folder=$root/tests/benchmarks
names=("$@")
if (($# == 0)); then
  for script in "$folder"/*.lua; do
    [[ $script == */bench.lua ]] || names+=("$(basename -- "$script" .lua)")
  done
fi
for name in "${names[@]}"; do
  [[ -f $folder/$name.lua ]] || die "there is no benchmark '$name'"
done
for name in "${names[@]}"; do
  echo "== $name"
  LUA_PATH_5_4="$folder/?.lua" "$root/build/brin" "$folder/$name.lua"
done | tee "$root/build/benchmarks.txt"

echo "== Missed targets"
grep MISSED "$root/build/benchmarks.txt" || echo none

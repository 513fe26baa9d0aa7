#!/usr/bin/env bash
# Installs what is missing, builds brin, and segments an image into ./brin-out.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/common.sh"

usage="Usage: $0 [FILE]
Builds brin and segments FILE into ./brin-out. The default is the ch2 MRI of mricron-data."
if [[ ${1-} == -h || ${1-} == --help ]]; then
  echo "$usage"
  exit 0
elif (($# > 1)) || [[ ${1-} == -* ]]; then
  say "$usage"
  exit 2
fi
(($# == 0)) || [[ -e $1 ]] || die "cannot open $1: No such file or directory"

install_packages build || exit 1
install_packages mpi || say "brin will be built without MPI."
if (($# == 0)); then install_packages sample || true; fi

# A newer compiler's warnings, or a missing test library, must not stop a first run.
settings=()
is_configured build || settings=(-DBRIN_TESTS=OFF -DBRIN_WERROR=OFF)
configure build "${settings[@]}"
build build --target brin

input=${1-$ch2}
if (($# == 0)) && ! has_sample; then
  say "The ch2 MRI is not installed, so a synthetic head stands in for it."
  input=$root/build/phantom-head.nii.gz
  "$root/build/brin" -E - "$input" <<<'brin.phantom("head"):write(...)'
fi

say "Segmenting $input..."
"$root/build/brin" segment "$input" -o brin-out
say "
The results are in $PWD/brin-out. Open report.html there in a browser.
For each segmentation K, from fine to coarse:
  slices-K.png     slices with the boundaries drawn
  labels-K.nii.gz  the regions, to lay over $input in a viewer
  regions-K.csv    their measures
To go on: $root/build/brin --help"

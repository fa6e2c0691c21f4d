#!/bin/sh
# Installs what `npm run bench` compares with, on Debian or Ubuntu: SciPy, SLEPc, MUMPS and OpenBLAS from apt, and
# under build/peers the MUMPS drivers and mathjs. A peer that cannot be installed does not hold up the others.
set -u
cd "$(dirname "$0")/../.." || exit 1
mkdir -p build/peers
status=0

failed() {
  echo "install.sh: $1" >&2
  status=1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

missing=
for package in python3-scipy python3-slepc4py-real python3-slepc4py-complex libmumps-seq-dev libopenblas0-pthread gcc libc6-dev; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
if [ -n "$missing" ]; then
  # shellcheck disable=SC2086
  { as_root apt-get update && as_root apt-get install -y --no-install-recommends $missing; } ||
    failed "apt could not install$missing."
fi

cc -O2 -Wall -o build/peers/mumps bench/peers/mumps.c -ldmumps_seq || failed 'The MUMPS driver does not compile.'

# The complex MUMPS is conda-forge's, which has METIS and a newer OpenBLAS than Debian's.
conda=$PWD/build/peers/conda
{ [ -d "$conda" ] || micromamba create -y -q -p "$conda" -c conda-forge mumps-seq 'libblas=*=*openblas'; } &&
  cc -O2 -Wall -DCOMPLEX -o build/peers/zmumps bench/peers/mumps.c -I"$conda/include" -L"$conda/lib" -Wl,-rpath,"$conda/lib" -lzmumps_seq ||
  failed 'The complex MUMPS driver needs micromamba, and does not compile without it.'

echo '{ "private": true, "dependencies": { "mathjs": "^14" } }' >build/peers/package.json
npm install --prefix build/peers --ignore-scripts --no-audit --no-fund --loglevel error ||
  failed 'npm could not install mathjs.'

exit $status

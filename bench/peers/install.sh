#!/bin/sh
# Installs what `npm run bench` compares with under build/peers, on Linux for x86-64: MUMPS, MKL's PARDISO, SLEPc and
# SciPy from conda-forge, and mathjs from npm. It needs micromamba and a C compiler. A peer that cannot be installed does
# not hold up the others.
set -u
cd "$(dirname "$0")/../.." || exit 1
mkdir -p build/peers
peers=$(cd build/peers && pwd -P)
status=0

failed() {
  echo "install.sh: $1" >&2
  status=1
}

# environment NAME PACKAGE…: the real and the complex SLEPc exclude each other, and would hold MUMPS back.
environment() {
  name=$1
  shift
  [ -d "$peers/$name" ] ||
    micromamba create -y -q -p "$peers/$name" -c conda-forge 'libblas=*=*openblas' 'libopenblas=*=*openmp*' "$@" ||
    failed "micromamba could not install $*."
}

# driver NAME ARGUMENT…
driver() {
  name=$1
  shift
  cc -O2 -Wall -o "$peers/$name" -I"$peers/native/include" -L"$peers/native/lib" -Wl,-rpath,"$peers/native/lib" "$@" -lm ||
    failed "The driver $name does not compile."
}

environment native 'mumps-seq>=5.8' mkl-devel
environment real scipy slepc4py 'slepc>=3.26=real*'
environment complex scipy slepc4py 'slepc>=3.24=complex*'

driver mumps bench/peers/mumps.c -ldmumps_seq
driver mumps-complex -DCOMPLEX bench/peers/mumps.c -lzmumps_seq
driver pardiso bench/peers/pardiso.c -lmkl_rt
driver pardiso-complex -DCOMPLEX bench/peers/pardiso.c -lmkl_rt

echo '{ "private": true, "dependencies": { "mathjs": "^14" } }' >"$peers/package.json"
npm install --prefix "$peers" --ignore-scripts --no-audit --no-fund --loglevel error ||
  failed 'npm could not install mathjs.'

exit $status

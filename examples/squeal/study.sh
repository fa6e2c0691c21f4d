#!/bin/sh
# A squeal study from mesh to unstable shape: sh study.sh FOLDER [ELEMENT_MM]. docs/study.md explains each step.
# It needs Gmsh, SciPy and meshio for Python, and CalculiX. PYTHON and MINRES_CG name those commands if they are not on the PATH.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "${1:?usage: sh study.sh FOLDER [ELEMENT_MM]}"
cd "$1"

# Debian's packages serve its own Python, which may not be the first on the PATH.
has_packages() { "$1" -c 'import gmsh, meshio, scipy' 2>/dev/null; }
python=${PYTHON:-python3}
if [ -z "${PYTHON:-}" ] && ! has_packages python3; then python=/usr/bin/python3; fi
has_packages "$python" || { echo "$python lacks gmsh, meshio or scipy. Install them, or name another in PYTHON." >&2; exit 1; }

"$python" "$here/mesh.py" "${2:-22}" brake.inp
ccx brake >brake.log
node "$here/friction.mjs" brake-pairs.csv
cp "$here/model.json" .
"${MINRES_CG:-minres-cg}" squeal model.json --sweep mu=0,0.6,13 --region -500,500,15000,37000 \
  --out unstable.vtu --plot growth.svg --plot-kind growth --csv modes.csv --json >result.json
"$python" "$here/check.py" result.json 15000 37000
"$python" "$here/draw.py" unstable.vtu shape.svg
awk -F, '$6 == "true" { printf "Mode %d is the first to squeal: at %.0f Hz, from mu = %s.\n", $8, $4, $9; exit }' modes.csv

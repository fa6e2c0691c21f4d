#!/bin/sh
# One sweep as a Slurm job array. Each task writes FOLDER/part-I.json, and skips a part that is already there.
#
#     sbatch --array=1-8 squeal-array.sh 8 FOLDER model.json --omega … --region …
#     minres-cg merge FOLDER/part-*.json
#
# After a failure, submit the same line again, or give --array only the parts that merge names as missing. Ask for
# memory, time and cores as usual, such as with --mem=16G --cpus-per-task=4. MINRES_CG names the command if it is
# not minres-cg on the PATH.
#SBATCH --job-name=squeal
set -eu

if [ $# -lt 3 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
  echo 'usage: sbatch --array=1-N squeal-array.sh N FOLDER MODEL --omega … --region … [FLAG…]' >&2
  exit 2
fi
parts=$1
folder=$2
shift 2
cores=${SLURM_CPUS_PER_TASK:-1}

mkdir -p "$folder"
exec "${MINRES_CG:-minres-cg}" squeal --threads "$cores" "$@" \
  --part "$SLURM_ARRAY_TASK_ID/$parts" --out "$folder/part-$SLURM_ARRAY_TASK_ID.json"

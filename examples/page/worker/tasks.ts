import { runGpuBenchmark, toMarkdown } from '../../../bench/gpu/benchmark.js';
import { openGpu } from '../../../src/backend/webgpu/device.js';
import { type CsrMatrix, modes } from '../../../src/index.js';
import { sweep } from '../../../src/quadratic/index.js';
import { solveCases } from '../../../src/solver/cases.js';
import { kindOf } from '../../../src/sparse/doubled.js';
import { symmetryOf } from '../../../src/sparse/symmetry.js';
import { isComplex } from '../../../src/sparse/validate.js';
import { hasCode } from '../../../src/support/error.js';
import type { Pattern, Tasks } from '../protocol.js';
import { load, loadSystem } from './problem.js';

const PATTERN_CELLS = 256;
const SYMMETRY = { exact: 'Symmetric', rounding: 'Symmetric to rounding', none: 'Not symmetric' };
const COMPLEX = { symmetric: 'Complex symmetric', hermitian: 'Hermitian', general: 'Complex, not symmetric' };
/** The part of the complex plane in which the disc squeals. */
const SQUEAL = { reMin: -100, reMax: 100, imMin: 12_000, imMax: 15_000 };

function patternOf({ rows, rowPtr, colIdx, values, imag }: CsrMatrix): Pattern {
  const side = Math.max(1, Math.min(rows, PATTERN_CELLS));
  const cell = (index: number) => Math.floor((index * side) / rows);
  const counts = new Uint32Array(side * side);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++)
      if (values[p] !== 0 || imag?.[p]) counts[cell(i) * side + cell(colIdx[p])]++;
  }
  return { side, counts };
}

export const tasks: Tasks = {
  async adapter() {
    try {
      // The device is never released, so that every solve finds its shaders compiled.
      const { name, software } = await openGpu();
      return { name, software };
    } catch (error) {
      if (hasCode(error, 'gpu-unavailable')) return undefined;
      throw error;
    }
  },

  async summarize(problem, signal, onArrays) {
    const {
      matrix,
      rhs,
      name,
      comment,
      notes = [],
      grid,
      disc,
      body,
      labels,
      mass,
    } = await loadSystem(problem, { signal, onArrays });
    const pattern = patternOf(matrix);
    return {
      name,
      comment,
      notes: [...notes, ...(rhs.notes ?? [])],
      hasMass: mass !== undefined,
      grid,
      disc,
      body,
      labels,
      pattern,
      rows: matrix.rows,
      entries: pattern.counts.reduce((sum, count) => sum + count, 0),
      symmetry: isComplex(matrix) ? COMPLEX[kindOf(matrix)] : SYMMETRY[symmetryOf(matrix).kind],
      rhs: rhs.vectors.length > 1 ? `${rhs.description}, ${rhs.vectors.length} columns` : rhs.description,
    };
  },

  async solve({ problem, settings }, signal, onProgress) {
    const { matrix, rhs, coordinates } = await loadSystem(problem, { signal });
    return solveCases(matrix, rhs.vectors, { ...settings, coordinates, signal, onProgress });
  },

  async modes({ problem, ...options }, signal, onProgress) {
    const { matrix, model, mass, coordinates } = await load(problem, { signal });
    if (!mass) throw new Error('The problem has no mass matrix.');
    return modes(model?.KE ?? matrix, mass, { ...options, coordinates, signal, onProgress });
  },

  async sweep({ problem, ...options }, signal, report) {
    const { model } = await load(problem, { signal });
    if (!model) throw new Error('The problem is not a brake.');
    for await (const { omega, covered, eigenvalues } of sweep(model, { ...options, region: SQUEAL, signal })) {
      report({ omega, covered, mode: eigenvalues.sort((a, b) => b.re - a.re)[0] });
    }
  },

  async benchmark(_input, signal, onProgress) {
    const report = await runGpuBenchmark({ signal, onProgress });
    return { ...report, markdown: toMarkdown(report) };
  },
};

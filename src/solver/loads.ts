import type { ComplexVector } from '../dense/complex.js';
import { isComplexVector, needsComplexVector } from '../sparse/complex-vectors.js';
import type { Devices } from './devices.js';
import { invalidOption } from './options.js';
import type { Problem } from './problem/problem.js';
import type { Request } from './request.js';
import type { SolveResult } from './types.js';

/** A caller's b as real right-hand sides. */
interface Load {
  parts: Float64Array[];
  /** The first guess for each. */
  guesses?: Float64Array[];
  /** The caller's result from theirs. */
  join(results: SolveResult[]): SolveResult<Float64Array | ComplexVector>;
}

/** Reads and checks the vectors of a request. */
export async function loadsOf(request: Request, { n, complex }: Pick<Problem, 'n' | 'complex'>, devices: Devices) {
  const [loads, x0]: [Load[], unknown] = [[], await request.x0];
  for (const [k, pending] of request.bs.entries()) {
    const [b, name] = [await pending, request.bs.length > 1 ? `bs[${k}]` : 'b'];
    if (isComplexVector(b)) {
      if (request.out) throw invalidOption('The option out takes a real x, but b is complex.');
      loads.push((await import('./doubled-forms.js')).complexLoad(b, name, x0, n, complex?.kind));
      continue;
    }
    if (complex) throw needsComplexVector(name);
    if (isComplexVector(x0)) throw invalidOption('The option x0 is complex, so b must be too.');
    const parts = [await devices.read(b, n, name)];
    loads.push({ parts, guesses: x0 ? [await devices.read(x0, n, 'x0')] : undefined, join: ([result]) => result });
  }
  return loads;
}

/** The size of the binding through which a kernel sees its arguments. */
export const ARGUMENT_BYTES = 4096;

/** Kernels whose arithmetic is tested together. */
export type Family =
  'vectors' | 'scalars' | 'rows' | 'tiles of 2' | 'tiles of 3' | 'smoothers' | 'sweeps' | 'fronts' | 'bases';

/** A shader without its arithmetic. A `plain` one needs none: it is given only `SLOTS`, and has its own `main`. */
export interface Kernel {
  readonly family: Family | 'plain';
  /** Its pipeline's label, if not the family. */
  readonly name?: string;
  readonly source: string;
  /** Its arguments are bound at a fixed offset, which costs the host less in each dispatch, and a bind group for each. */
  readonly fixedArguments?: boolean;
}

const kernels = new Map<string, Kernel>();

/** The one kernel of this name. */
export function kernelNamed(name: string, family: Kernel['family'], source: () => string): Kernel {
  const kernel = kernels.get(name) ?? { family, name: family === 'plain' ? name : undefined, source: source() };
  kernels.set(name, kernel);
  return kernel;
}

import { type StoredSystem, scaledCopy } from '../../sparse/scaled-system.js';
import { fromFactor } from '../incomplete/from-factor.js';
import { none } from '../none.js';
import type { Preconditioner, PreconditionerKind } from '../preconditioner.js';
import { jacobi as factorOf } from './host.js';

const onHost = (system: StoredSystem) => fromFactor(factorOf(scaledCopy(system)));

/** A result's account of the pivots is still the host's, which looks at the values only when it is asked. */
function onDevice(first: StoredSystem): Preconditioner {
  let system = first;
  let summary: Preconditioner['summary'];
  return {
    on: async (placement) => (await import('./device.js')).inverseDiagonal(placement),
    get summary() {
      summary ??= onHost(system).summary;
      return summary;
    },
    follow(next) {
      [system, summary] = [next, undefined];
    },
  };
}

export const jacobi: PreconditionerKind = () => ({
  name: 'jacobi',
  label: 'jacobi',
  traits: { needsEntries: true, diagonal: true, setsUpOnDevice: true },
  cost: none({}).cost,
  setUp: async (system, context) => (context.onDevice ? onDevice : onHost)(system as StoredSystem),
});

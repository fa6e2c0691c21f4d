// A factorised sparse approximate inverse, A⁻¹ ≈ GᵀSG, after Kolotilina and Yeremin (1993). Row i of G is the last row of
// |D|^-½·L⁻¹, where LDLᵀ is the block of A on i and a few earlier neighbours. S holds the signs of those last pivots.
import type { StoredSystem } from '../../sparse/scaled-system.js';
import type { PreconditionerKind } from '../preconditioner.js';

const FILL = 3;
/** The most rows in a block. Its factor takes a sixth of the cube of that, and lies in a workgroup's memory on a GPU. */
const LARGEST_BLOCK = 32;

/** It is applied as two products. Its code is loaded when it is first set up. */
export const fsai: PreconditionerKind = ({ fill = FILL, ordering }) => ({
  name: 'fsai',
  label: `fsai(${fill})`,
  ordering,
  traits: { needsEntries: true, needsSymmetry: true, setsUpOnDevice: true },
  cost({ n, entries, plainIterations }) {
    const block = Math.min(LARGEST_BLOCK, 1 + (fill * entries) / (2 * n + 1));
    const setUp = n * block ** 2 * (15 + block / 6);
    return { setUp, apply: 1.2 * n * block, iterations: plainIterations / Math.sqrt(block), dependentSteps: 2 };
  },
  async setUp(system, { symbolic, onDevice, pacer }) {
    const stored = system as StoredSystem;
    const { chooseBlocks } = await import('./blocks.js');
    const blocks = await symbolic.keep(`fsai ${fill} ${ordering}`, async () => {
      const order = ordering && (await symbolic.order(stored.unscaled, ordering, true, pacer));
      return chooseBlocks(stored, { fill, largest: LARGEST_BLOCK, order }, pacer);
    });
    if (onDevice) return (await import('./device.js')).fsaiOnDevice(stored, blocks);
    return (await import('./host.js')).fsaiOnHost(stored, blocks, pacer);
  },
});

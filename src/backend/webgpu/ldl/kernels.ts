import eliminate from '../../../../shaders/ldl/eliminate.wgsl';
import entries from '../../../../shaders/ldl/entries.wgsl';
import gather from '../../../../shaders/ldl/gather.wgsl';
import numeric from '../../../../shaders/ldl/numeric.wgsl';
import otherPage from '../../../../shaders/ldl/other-page.wgsl';
import permute from '../../../../shaders/ldl/permute.wgsl';
import rectangle from '../../../../shaders/ldl/rectangle.wgsl';
import samePage from '../../../../shaders/ldl/same-page.wgsl';
import sizes from '../../../../shaders/ldl/sizes.wgsl';
import solve from '../../../../shaders/ldl/solve.wgsl';
import table from '../../../../shaders/ldl/table.wgsl';
import triangle from '../../../../shaders/ldl/triangle.wgsl';
import update from '../../../../shaders/ldl/update.wgsl';
import type { Kernel } from '../kernels.js';

/** The columns of a strip, and the most of a run, as in table.wgsl. */
export const STRIP = 32;
export const RUN = 128;
/** The rows of a strip that a workgroup of the factorisation takes at a time. */
export const TILE_ROWS = 64;
/** The columns of L that the dense kernel takes at a time. */
export const DEPTH = 8;

const factorising = (name: string, text: string): Kernel => ({
  family: 'plain',
  name: `ldl: ${name}`,
  source: table + numeric + text,
});

/** A kernel that reads one page and writes another, or the same. */
const betweenPages = (name: string, text: string) => ({
  within: factorising(name, text + samePage),
  across: factorising(`${name} across pages`, text + otherPage),
});

function solving(name: string, text: string) {
  const [forward, backward] = ['forward', 'backward'].map(
    (way): Kernel => ({
      family: 'fronts',
      name: `ldl: ${name} ${way}`,
      source: `const FORWARD = ${way === 'forward'};${table}${solve}${text}`,
    }),
  );
  return { forward, backward };
}

export const SIZES: Kernel = { family: 'plain', name: 'ldl: sizes', source: sizes };
export const GATHER = betweenPages('gather', gather);
export const ENTRIES = factorising('entries', entries);
export const ELIMINATE = factorising('eliminate', eliminate);
export const UPDATE = betweenPages('dense update', update);

export const PERMUTE: Kernel = { family: 'fronts', name: 'ldl: permute', source: permute };
export const TRIANGLE = solving('triangle', triangle);
export const RECTANGLE = solving('rectangle', rectangle);

// The shaders of the set-up. They work in plain f32, and each is described in its file.
import carry from '../../../../shaders/amg/carry.wgsl';
import cholesky from '../../../../shaders/amg/cholesky.wgsl';
import clear from '../../../../shaders/amg/clear.wgsl';
import collect from '../../../../shaders/amg/collect.wgsl';
import fill from '../../../../shaders/amg/dense/fill.wgsl';
import panel from '../../../../shaders/amg/dense/panel.wgsl';
import spellDense from '../../../../shaders/amg/dense/spell.wgsl';
import update from '../../../../shaders/amg/dense/update.wgsl';
import galerkin from '../../../../shaders/amg/galerkin.wgsl';
import gather from '../../../../shaders/amg/gather.wgsl';
import groups from '../../../../shaders/amg/groups.wgsl';
import hold from '../../../../shaders/amg/hold.wgsl';
import items from '../../../../shaders/amg/items.wgsl';
import extreme from '../../../../shaders/amg/lanczos/extreme.wgsl';
import multiply from '../../../../shaders/amg/lanczos/multiply.wgsl';
import recur from '../../../../shaders/amg/lanczos/recur.wgsl';
import start from '../../../../shaders/amg/lanczos/start.wgsl';
import norms from '../../../../shaders/amg/norms.wgsl';
import pattern from '../../../../shaders/amg/pattern.wgsl';
import product from '../../../../shaders/amg/product.wgsl';
import spell from '../../../../shaders/amg/spell.wgsl';
import strip from '../../../../shaders/amg/strip.wgsl';
import transform from '../../../../shaders/amg/transform.wgsl';
import truncate from '../../../../shaders/amg/truncate.wgsl';
import { type Kernel, kernelNamed } from '../../../backend/webgpu/kernels.js';

/** The threads of a workgroup that takes items, and those that share a row of entries. */
export const THREADS = 64;
export const TEAM = 4;
/** The rows of a dense matrix that are eliminated together. */
export const PANEL = 16;

/** The rows of a block that one thread sums in a product. */
export const tallIn = (rows: number) => (rows % 3 === 0 ? 3 : 1);

/** A kernel with these constants, and with the functions for each pattern that it binds. */
function kernel(name: string, text: string, sizes: Record<string, number> = {}, main = items): Kernel {
  return kernelNamed(['amg:', name, ...Object.values(sizes)].join(' '), 'plain', () => {
    const constants = Object.entries({ THREADS, TEAM, PANEL, ...sizes }).map(
      ([key, value]) => `const ${key} = ${value}u;`,
    );
    const patterns = [...text.matchAll(/> (\w_)pattern:/g)].map(([, letter]) => pattern.replaceAll('M_', letter));
    return [...constants, main, text, ...patterns].join('\n');
  });
}

export const KERNELS = {
  clear: kernel('clear', clear),
  gather: kernel('gather', gather),
  spell: kernel('spell', spell),
  norms: kernel('norms', norms),
  collect: kernel('collect', collect),
  carry: kernel('carry', carry),
  hold: kernel('hold', hold),
  cholesky: (HEIGHT: number) => kernel('cholesky', cholesky, { HEIGHT }),
  transform: (HEIGHT: number, WIDTH: number) => kernel('transform', transform, { HEIGHT, WIDTH }),
  truncate: (WIDTH: number) => kernel('truncate', truncate, { WIDTH }),
  product: (HEIGHT: number, WIDTH: number) =>
    kernel('product', strip + product, { HEIGHT, WIDTH, TALL: tallIn(HEIGHT) }),
  galerkin: (HEIGHT: number, WIDTH: number) =>
    kernel('galerkin', strip + galerkin, { HEIGHT, WIDTH, TALL: tallIn(WIDTH) }),
};

export const LANCZOS = {
  start: kernel('Lanczos start', start),
  multiply: (HEIGHT: number) => kernel('Lanczos product', multiply, { HEIGHT }, groups),
  recur: kernel('Lanczos step', recur, {}, groups),
  extreme: kernel('extreme eigenvalue', extreme),
};

export const DENSE = {
  fill: kernel('dense fill', fill),
  panel: kernel('dense panel', panel, {}, groups),
  update: kernel('dense update', update),
  spell: kernel('dense spell', spellDense),
};

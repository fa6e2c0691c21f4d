// The recipe for KG in docs/buckling.md against *BUCKLE: a strip that is clamped at one end, as a column and in bending.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { calculix, command } from './programs.mjs';

const TOLERANCE = 1e-4;
const [LENGTH, HEIGHT, THICKNESS] = [200, 20, 2];
const KINDS = {
  C3D20: ['SOLID', '000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021'],
  S8R: ['SHELL', '001 201 221 021 101 211 121 011'],
};
/** The direction of the load at the free end, and about its critical size. */
const LOADS = { column: [1, -200], lateral: [2, 400] };
const EXPORT = '*FREQUENCY,SOLVER=MATRIXSTORAGE';

const idOf = (i, j, k) => 1 + k + 3 * (j + 5 * i);
const material = (name, modulus) => `*MATERIAL,NAME=${name}\n*ELASTIC\n${modulus},0.3\n*DENSITY\n7.85e-9`;

/** Ten elements by two, made of the material of that name. */
function strip(type, name) {
  const [section, places] = KINDS[type];
  const elements = Array.from({ length: 20 }, (_, e) =>
    places.split(' ').map(([i, j, k]) => [2 * (e >> 1) + Number(i), 2 * (e & 1) + Number(j), Number(k)]),
  );
  const nodes = [...new Map(elements.flat().map((at) => [idOf(...at), at]))];
  const ids = (element) => element.map((at, k) => `${k === 10 ? '\n' : ''}${idOf(...at)}`);
  return [
    ['*NODE', ...nodes.map(([id, [i, j, k]]) => [id, (i * LENGTH) / 20, (j * HEIGHT) / 4, (k * THICKNESS) / 2])],
    [`*ELEMENT,TYPE=${type},ELSET=E`, ...elements.map((element, e) => [e + 1, ...ids(element)])],
    ['*BOUNDARY', ...nodes.filter(([, [i]]) => i === 0).map(([id]) => [id, 1, section === 'SHELL' ? 6 : 3])],
    [material('STEEL', 2.1e5), material('STIFF', 2.1e11), `*${section} SECTION,ELSET=E,MATERIAL=${name}`],
    section === 'SHELL' ? [THICKNESS] : [],
  ]
    .flat()
    .join('\n');
}

/** Whether the recipe gives CalculiX's first factors. A plain preload, on the true material, is only shown. */
function check(type, [name, [direction, size]]) {
  const layers = type === 'S8R' ? [1] : [0, 2];
  const load = `*CLOAD\n${layers.map((k) => [idOf(20, 2, k), direction, size / layers.length]).join('\n')}`;
  const preloaded = (first, change) =>
    `${strip(type, first)}\n*STEP\n*STATIC\n${load}\n*END STEP\n*STEP,PERTURBATION\n${EXPORT}\n${change}*END STEP`;
  const restore = '*CHANGE SOLID SECTION,ELSET=E,MATERIAL=STEEL\n';
  const folder = calculix(`strip-${type}-${name}`, {
    reference: `${strip(type, 'STEEL')}\n*STEP\n*BUCKLE\n4,1e-6\n${load}\n*END STEP`,
    job: `${strip(type, 'STEEL')}\n*STEP\n*STATIC\n${load}\n*END STEP\n*STEP\n${EXPORT}\n*END STEP`,
    recipe: preloaded('STIFF', restore),
    plain: preloaded('STEEL', ''),
  });
  const table = readFileSync(join(folder, 'reference.dat'), 'latin1');
  const expected = [...table.matchAll(/^ +\d+ +(\S+E\S+)$/gm)].map(([, factor]) => Number(factor)).slice(0, 3);
  assert.equal(expected.length, 3);
  const [recipe, plain] = ['recipe', 'plain'].map((job) => {
    const { refusal, result } = command(folder, `buckle job.sti --preloaded ${job}.sti --dofs job.dof --count 8`);
    assert(result?.certain, refusal ?? result.message);
    return result.factors;
  });
  // *BUCKLE lists only the factors near 1.
  const positive = recipe.filter((factor) => factor > 0);
  const error = Math.max(...expected.map((factor, k) => Math.abs(positive[k] / factor - 1)));
  const firsts = [expected[0], positive[0], plain[0]].map((factor) => factor.toPrecision(6));
  console.log(
    `${type} ${name}: off by ${error.toExponential(1)}. First factors by *BUCKLE, the recipe and a plain preload: ${firsts.join(', ')}`,
  );
  return error <= TOLERANCE;
}

export function checkBuckling() {
  const results = Object.keys(KINDS).flatMap((type) => Object.entries(LOADS).map((load) => check(type, load)));
  assert(results.every(Boolean));
}

// Cantilevers of each kind of element, loaded at a node: the static displacement by --at, and in a .vtu file.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { calculix, meshio, ours } from './programs.mjs';

/** CalculiX prints seven digits. Where its deck loads a shell's corner, the row that it keeps is not what it prints. */
const [TOLERANCE, LOADED_TOLERANCE] = [1e-6, 1e-4];
const MATERIAL = '*MATERIAL,NAME=S\n*ELASTIC\n210000,0.3\n*DENSITY\n7.85e-9';
const SHELL = '*SHELL SECTION,ELSET=E,MATERIAL=S\n2';
const BEAM = '*BEAM SECTION,ELSET=E,MATERIAL=S,SECTION=RECT\n2,3\n0,0,1';
const SOLID = '*SOLID SECTION,ELSET=E,MATERIAL=S';
const BRICK = '000 200 220 020 002 202 222 022';

/** The type, meshio's name for it, the section, and the elements of one block as their nodes' places in it. */
const KINDS = [
  ['S8R', 'quad8', SHELL, ['000 200 220 020 100 210 120 010', '020 220 240 040 120 230 140 030']],
  ['S8', 'quad8', SHELL.replace('=S', '=S,OFFSET=0.5'), ['000 200 220 020 100 210 120 010']],
  ['S4', 'quad', SHELL, ['000 200 220 020']],
  ['S6', 'triangle6', SHELL, ['000 200 220 100 210 110', '000 220 020 110 120 010']],
  ['S3', 'triangle', SHELL, ['000 200 220', '000 220 020']],
  ['B32R', 'line3', BEAM, ['000 100 200']],
  ['B32', 'line3', BEAM, ['000 100 200']],
  ['B31', 'line', BEAM, ['000 200']],
  ['CPS8', 'quad8', `${SOLID}\n2`, ['000 200 220 020 100 210 120 010']],
  ['C3D8I', 'hexahedron', SOLID, [BRICK]],
  ['C3D6', 'wedge', SOLID, ['000 200 220 002 202 222', '000 220 020 002 222 022']],
];

/** Four blocks in a row along x, clamped at x = 0. */
function cantilever(type, section, block) {
  const idOf = (place, k) => 1 + 15 * (Number(place[0]) + 2 * k) + 3 * Number(place[1]) + Number(place[2]);
  const elements = [0, 1, 2, 3].flatMap((k) => block.map((places) => places.split(' ').map((place) => idOf(place, k))));
  const nodes = [...new Set(elements.flat())].sort((a, b) => a - b);
  const at = (id) => [15, 3, 1].map((size, axis) => 5 * (Math.floor((id - 1) / size) % [9, 5, 3][axis]));
  const lines = [
    ['*NODE,NSET=ALL', ...nodes.map((id) => [id, ...at(id)])],
    [`*ELEMENT,TYPE=${type},ELSET=E`, ...elements.map((ids, k) => [k + 1, ...ids])],
    ['*BOUNDARY', ...nodes.filter((id) => id <= 15).map((id) => [id, 1, /^[SB]/.test(type) ? 6 : 3])],
    [MATERIAL, section],
  ];
  return { model: lines.flat().join('\n'), nodes };
}

function staticDisplacements(folder) {
  const lines = readFileSync(join(folder, 'reference.dat'), 'latin1').split('\n');
  return lines
    .map((line) => line.trim().split(/\s+/).map(Number))
    .filter((row) => row.length === 4 && row.every(Number.isFinite));
}

/** With `loaded`, the exported deck holds the load too, which changes the rows that CalculiX keeps. */
function check([type, cell, section, block], loaded) {
  const { model, nodes } = cantilever(type, section, block);
  const directions = type.startsWith('CP') ? [1, 2] : [1, 2, 3];
  const loads = nodes
    .slice(-2)
    .flatMap((id, k) => directions.map((d) => [id, d, 10 * d - 7 * k]))
    .join('\n');
  const folder = calculix(`cantilever-${type}${loaded ? '-loaded' : ''}`, {
    reference: `${model}\n*STEP\n*STATIC\n*CLOAD\n${loads}\n*NODE PRINT,NSET=ALL\nU\n*END STEP`,
    job: `${model}\n*STEP\n*FREQUENCY,SOLVER=MATRIXSTORAGE\n${loaded ? `*CLOAD\n${loads}\n` : ''}*END STEP`,
  });
  writeFileSync(join(folder, 'load.csv'), `node,direction,load\n${loads}\n`);
  const places = directions.map((d) => `${nodes.at(-1)}.${d}`);
  const { refusal, result } = ours(
    folder,
    'response',
    `--rhs load.csv --hz 0,0,1 --rtol 1e-7 --at ${places} --out x.vtu`,
  );
  assert.equal(refusal, undefined);
  const expected = staticDisplacements(folder);
  const [cells, drawn] = meshio(
    folder,
    'x.vtu',
    '[list(mesh.cells_dict), mesh.point_data["response 1 at 0 Hz re"].tolist()]',
  );
  assert.deepEqual(cells, [cell]);
  assert.equal(expected.length, nodes.length);
  const errors = [
    ...result[0].at.map(({ re }, k) => re - expected.at(-1)[k + 1]),
    ...expected.flatMap(([, ...u], point) => u.map((part, axis) => part - drawn[point][axis])),
  ];
  const error = Math.max(...errors.map(Math.abs)) / Math.hypot(...expected.at(-1).slice(1));
  console.log(`${type.padEnd(6)} ${loaded ? 'with' : 'without'} *CLOAD: off by ${error.toExponential(1)}`);
  return error <= (loaded ? LOADED_TOLERANCE : TOLERANCE);
}

export function checkLoads() {
  assert(KINDS.flatMap((kind) => [check(kind, false), check(kind, true)]).every(Boolean));
}

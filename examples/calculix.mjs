// The response of a CalculiX model to a harmonic force, by multigrid: node calculix.mjs JOB HZ NODE.DIRECTION
//
// A step with `*FREQUENCY, SOLVER=MATRIXSTORAGE` leaves K in JOB.sti, M in JOB.mas, and the node and direction of each
// row in JOB.dof. The positions of the nodes come from the deck, JOB.inp.
import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { add, readCoordinates, readLabels, readMatrix, solve } from 'minres-cg';
import { residual } from './shared.mjs';

const [job, hz, loaded] = process.argv.slice(2);
assert(loaded, 'usage: node calculix.mjs JOB HZ NODE.DIRECTION');
const file = (ending) => createReadStream(`${job}.${ending}`);

const K = await readMatrix(file('sti'));
const M = await readMatrix(file('mas'));
const labels = await readLabels(file('dof'));
const coordinates = await readCoordinates(file('inp'), { labels });

const A = add(1, K, -((2 * Math.PI * hz) ** 2), M);
const row = labels.node.findIndex((node, i) => `${node}.${labels.direction[i]}` === loaded);
assert(row >= 0, `${job}.dof has no ${loaded}`);
const force = new Float64Array(A.rows).fill(1, row, row + 1);

const result = await solve(A, force, { method: 'deflated-cg', preconditioner: 'amg', coordinates });
assert.equal(result.status, 'converged', result.message);
assert(residual(A, result.x, force) <= 1e-8);
console.log(`${result.negativeCount} natural frequencies lie below ${hz} Hz. ${result.message}`);
console.log(`A unit force moves ${loaded} by ${result.x[row].toPrecision(6)}.`);

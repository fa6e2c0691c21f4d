// The contact and the friction between a disc and its pads, from pairs of nodes: node friction.mjs brake-pairs.csv
//
// A spring k joins each pair along the disc's outward normal n, and presses with p = k·n·(u_disc − u_pad). The disc turns
// anticlockwise about z, along t, so friction pulls it with −μpt and the pad with μpt. Both matrices are written as lines
// of "node, direction, node, direction, value", which the command places by the labels of brake.dof.
import { readFileSync, writeFileSync } from 'node:fs';

/** Of all the springs of one pad together, in N/mm. */
const CONTACT_STIFFNESS = 1e5;

const [, ...lines] = readFileSync(process.argv[2], 'utf8').trim().split('\n');
const k = CONTACT_STIFFNESS / (lines.length / 2);
const [contact, friction] = [[], []];
for (const [disc, pad, x, y, normal] of lines.map((line) => line.split(',').map(Number))) {
  const tangent = [-y, x].map((part) => part / Math.hypot(x, y));
  for (const row of [disc, pad]) {
    for (const column of [disc, pad]) {
      const stiffness = row === column ? k : -k;
      contact.push([row, 3, column, 3, stiffness]);
      friction.push(...tangent.map((part, axis) => [row, axis + 1, column, 3, stiffness * normal * part]));
    }
  }
}
for (const [name, entries] of Object.entries({ contact, friction })) {
  writeFileSync(`${name}.txt`, entries.map((entry) => `${entry.slice(0, 4)},${entry[4].toExponential(15)}\n`).join(''));
}

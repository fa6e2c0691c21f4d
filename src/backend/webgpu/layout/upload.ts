import { SolverError } from '../../../support/error.js';
import type { Pacer } from '../../../support/pacer.js';
import { useTheCpu } from '../../../support/wording.js';
import type { Session } from '../session.js';
import type { Nodes, Place } from './nodes.js';
import { HEADER_WORDS, type Slice, SliceLayout, type Span } from './slices.js';

/** Bodies go to the device in pieces of this many words, which stay in the host's cache. */
const PIECE_WORDS = 2 ** 17;

export type Table = Span & { buffer: GPUBuffer; lowBytes: number };

/** Writes a slice's body from word `start` on, where there are zeros. Returns whether its values are finite in f32. */
function writeBody({ nodes, order }: SliceLayout, slice: Slice, start: number, place: Place): boolean {
  const { labels, lengths } = nodes;
  const { words } = place;
  const { team, isStencil } = slice;
  const width = slice.nodes * team;
  const shift = 31 - Math.clz32(team);
  place.width = isStencil ? 1 : width;
  place.team = team;
  place.lowTurns = slice.lowTurns;
  let size = 0;
  for (let member = 0; member < slice.nodes; member++) {
    const node = order[slice.first + member];
    const leader = start + member * team;
    for (let k = 0; k < team; k++) words[leader + k] = (lengths[node] + team - 1 - k) >> shift;
    for (let k = 0; k < labels.length; k++) words[leader + (1 + k) * width] = labels[k][node];
    if (isStencil && member > 0) continue;
    place.origin = isStencil ? node : 0;
    place.start = leader + (1 + labels.length) * width;
    size += nodes.write(node, place);
  }
  return Number.isFinite(size);
}

async function fill(session: Session, layout: SliceLayout, table: Table, what: string, pacer: Pacer): Promise<void> {
  const slices = layout.slices.slice(table.first, table.end);
  const headers = new Uint32Array(HEADER_WORDS * slices.length);
  const room = slices.reduce((most, { words }) => Math.max(most, words), Math.min(PIECE_WORDS, table.bytes / 4));
  const words = new Uint32Array(room);
  const place = { words, floats: new Float32Array(words.buffer), start: 0, width: 0, team: 1, lowTurns: 0, origin: 0 };
  for (let index = 0, sent = headers.length; index < slices.length; ) {
    let used = 0;
    for (; index < slices.length && used + slices[index].words <= room; used += slices[index++].words) {
      const { nodes, team, lowTurns, endsStep, isStencil } = slices[index];
      const last = 4 * lowTurns + 2 * Number(isStencil) + Number(endsStep);
      headers.set([sent + used, nodes * team, team, last], HEADER_WORDS * index);
      if (!writeBody(layout, slices[index], used, place))
        throw new SolverError('gpu-limit', `${what} has an entry outside the range of f32. ${useTheCpu()}.`);
    }
    session.write(table.buffer, 4 * sent, words.subarray(0, used));
    words.fill(0, 0, used);
    sent += used;
    if (pacer.due()) await pacer.pause();
  }
  session.write(table.buffer, 0, headers);
}

/** Lays nodes out in slices of about `depth` entries a thread, and copies them to as many buffers as they need. */
export async function upload(
  session: Session,
  nodes: Nodes,
  { stepPtr = [0, nodes.count], depth }: { stepPtr?: number[]; depth: number },
  what: string,
  pacer: Pacer,
): Promise<{ tables: Table[]; steps: SliceLayout['steps'] }> {
  const { tuning, maxBytes } = session.context;
  const layout = new SliceLayout(nodes, { slots: tuning.slots, depth, maxBytes });
  await layout.plan(stepPtr, pacer);
  const tables = layout.tables.map((span) => ({
    ...span,
    buffer: session.storage(span.bytes, what),
    lowBytes: layout.slices.slice(span.first, span.end).reduce((sum, { lowWords }) => sum + 4 * lowWords, 0),
  }));
  for (const table of tables) await fill(session, layout, table, what, pacer);
  return { tables, steps: layout.steps };
}

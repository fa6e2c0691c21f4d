import { SolverError } from '../../../support/error.js';
import type { Pacer } from '../../../support/pacer.js';
import { useTheCpu } from '../../../support/wording.js';
import type { Session } from '../session.js';
import type { HostNodes, Place } from './nodes.js';
import { HEADER_WORDS, type Nodes, type Slice, SliceLayout, type Span } from './slices.js';

/** Bodies go to the device in pieces of this many words, which stay in the host's cache. */
const PIECE_WORDS = 2 ** 17;

/** Of its bytes, some are low parts, and each field takes `fieldBytes`. */
export type Table = Span & { buffer: GPUBuffer; lowBytes: number; fieldBytes: number };

interface Request {
  /** The nodes' steps; one by default. */
  stepPtr?: number[];
  wholeSteps?: boolean;
  /** About how many entries a thread takes. */
  depth: number;
  /** What a message calls the nodes. */
  what: string;
}

/** What comes before the bodies in a table: its slices' headers and fields. */
function headOf({ nodes, order }: SliceLayout, slices: readonly Slice[]): Uint32Array {
  const { labels, lengths } = nodes;
  const slots = slices.reduce((sum, slice) => sum + slice.nodes * slice.team, 0);
  let fields = HEADER_WORDS * slices.length;
  let body = fields + slots * (1 + labels.length);
  const words = new Uint32Array(body);
  for (const [index, slice] of slices.entries()) {
    const { team, lowTurns, endsStep, isStencil } = slice;
    const width = slice.nodes * team;
    const shift = 31 - Math.clz32(team);
    const last = 4 * lowTurns + 2 * Number(isStencil) + Number(endsStep);
    words.set([fields, body, width | (team << 16), last], HEADER_WORDS * index);
    for (let member = 0; member < slice.nodes; member++) {
      const node = order[slice.first + member];
      const leader = fields + member * team;
      for (let k = 0; k < team; k++) words[leader + k] = (lengths[node] + team - 1 - k) >> shift;
      for (let k = 0; k < labels.length; k++) words[leader + (1 + k) * width] = labels[k][node];
    }
    fields += width * (1 + labels.length);
    body += slice.words;
  }
  return words;
}

/** Lays nodes out in slices, in as many buffers as they need. The slices' bodies are left zero. */
export async function layOut<Kind extends Nodes>(
  session: Session,
  nodes: Kind,
  { stepPtr = [0, nodes.count], wholeSteps, depth, what }: Request,
  pacer: Pacer,
): Promise<{ layout: SliceLayout<Kind>; tables: Table[] }> {
  const { tuning, maxBytes } = session.context;
  const layout = new SliceLayout(nodes, { slots: tuning.slots, depth, maxBytes, wholeSteps });
  await layout.plan(stepPtr, pacer);
  const tables = layout.tables.map((span) => {
    const slices = layout.slices.slice(span.first, span.end);
    const buffer = session.storage(span.bytes, what);
    session.write(buffer, 0, headOf(layout, slices));
    const bytesOf = (words: (slice: Slice) => number) => slices.reduce((sum, slice) => sum + 4 * words(slice), 0);
    return {
      ...span,
      buffer,
      lowBytes: bytesOf(({ lowWords }) => lowWords),
      fieldBytes: bytesOf(({ nodes, team }) => nodes * team),
    };
  });
  return { layout, tables };
}

/** Writes a slice's body from word `start` on, where there are zeros. Returns whether its values are finite in f32. */
function writeBody({ nodes, order }: SliceLayout<HostNodes>, slice: Slice, start: number, place: Place): boolean {
  const { team, isStencil } = slice;
  const members = isStencil ? 1 : slice.nodes;
  place.width = members * team;
  place.team = team;
  place.lowTurns = slice.lowTurns;
  let size = 0;
  for (let member = 0; member < members; member++) {
    const node = order[slice.first + member];
    place.origin = isStencil ? node : 0;
    place.start = start + member * team;
    size += nodes.write(node, place);
  }
  return Number.isFinite(size);
}

async function writeBodies(session: Session, layout: SliceLayout<HostNodes>, table: Table, what: string, pacer: Pacer) {
  const slices = layout.slices.slice(table.first, table.end);
  const all = slices.reduce((sum, { words }) => sum + words, 0);
  const room = slices.reduce((most, { words }) => Math.max(most, words), Math.min(PIECE_WORDS, all));
  const words = new Uint32Array(room);
  const place = { words, floats: new Float32Array(words.buffer), start: 0, width: 0, team: 1, lowTurns: 0, origin: 0 };
  for (let index = 0, sent = table.bytes / 4 - all; index < slices.length; ) {
    let used = 0;
    for (; index < slices.length && used + slices[index].words <= room; used += slices[index++].words) {
      if (!writeBody(layout, slices[index], used, place))
        throw new SolverError('gpu-limit', `${what} has an entry outside the range of f32. ${useTheCpu()}.`);
    }
    session.write(table.buffer, 4 * sent, words.subarray(0, used));
    words.fill(0, 0, used);
    sent += used;
    if (pacer.due()) await pacer.pause();
  }
}

/** Lays nodes out, and copies their columns and values to the device. */
export async function upload(
  session: Session,
  nodes: HostNodes,
  request: Request,
  pacer: Pacer,
): Promise<{ tables: Table[]; steps: SliceLayout['steps'] }> {
  const { layout, tables } = await layOut(session, nodes, request, pacer);
  for (const table of tables) await writeBodies(session, layout, table, request.what, pacer);
  return { tables, steps: layout.steps };
}

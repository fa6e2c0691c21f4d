// Tells the formats apart by their first bytes, and loads the reader of the one found.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the signatures of binary formats have such bytes

import type { Dense } from '../arrays/dense.js';
import { Entries } from '../arrays/entries.js';
import { type Item, isNamedLikeRhs, type MemberReader } from '../arrays/items.js';
import { inflate } from '../bytes/inflate.js';
import { type Bytes, type Chunks, collect, Input, type Reading } from '../bytes/input.js';
import { Lines, LONGEST_ROW } from '../bytes/lines.js';
import { latin1, toUtf8, utf16Encoding } from '../bytes/text.js';
import { invalid, unsupported } from '../faults.js';
import type { Include } from '../model/deck.js';
import { warning } from '../notes.js';
import type { Wanted } from '../tables/vectors.js';
import { refusalOf } from './refusals.js';

/** What the caller is after, which decides what a bare table of numbers means. */
export interface Purpose extends Wanted {
  kind: 'matrix' | 'vectors' | 'columns';
  include?: Include;
}

/** The most wrappings around a file: a download may be an archive, compressed twice, of compressed files. */
const MAX_LAYERS = 5;

const NPY = /^\x93NUMPY/;
const BANNER = /^[^\S\r\n]*"?(%+matrixmarket|%* ?matrix ?market\s+(matrix|vector)\s+(coordinate|array))/im;
const TYPE_LINE = /^[ \t]*[rcpiq][suhzr][ae]([ \t]+\d+){3}/im;
const OP4_HEADER = /^[ \t\d-]{7,70}[a-z].{0,7}?[ \t]*\(?(1P,?)?\d+[ED]\d+\.\d+/im;
/** A header may lack the format. Then the record of a first column follows it. */
const BARE_OP4_HEADER = /^([ \d-]{7}\d){4}[a-z]\w{0,7} *\r?\n( +\d+){3} *$/im;
const DMIG = /^DMIG[* ,\t]/im;
/** The matrices of a deck or a punch file may come after any amount of other entries. */
const NASTRAN = /^(BEGIN BULK|CEND\s*$|GRID(\* | {2}|,) *\d)/m;
const CLOAD = /^[ \t]*"?\*CLOAD/im;
const DECK = /^\*(heading|include|node|element|step)\b/im;

const unnamed = (data: Item['data']): Item[] => [{ name: '', data }];

/** The formats that are read whole: how each starts, with one character for each byte, and its reader. */
const BINARY: [signature: RegExp, read: (bytes: Bytes, reading: Reading, member: MemberReader) => Promise<Item[]>][] = [
  [/^PK\x03\x04/, async (...all) => (await import('./zip.js')).readZip(...all)],
  [NPY, async (bytes, { pacer }) => unnamed(await (await import('./npy.js')).parseNpy(bytes, pacer))],
  [
    /^MATLAB 7\.3|^.{512}\x89HDF/s,
    async (bytes, reading) => (await import('./matlab-hdf5.js')).readMatlabHdf5(bytes, reading),
  ],
  [
    /^MATLAB 5\.0|^.{124}(\0\x01IM|\x01\0MI)/s,
    async (bytes, reading) => (await import('./matlab.js')).readMatlab(bytes, reading),
  ],
  [/^(\0{4})?\0\x12\x7b[NP]/, async (bytes, { pacer }) => (await import('./petsc.js')).readPetsc(bytes, pacer)],
  [
    /^(\x18\0\0\0|\0\0\0\x18).{24}\1|^(0\0\0\0|\0\0\x000).{48}\2/s,
    async (bytes, { pacer }) => (await import('./op4-binary.js')).readBinaryOp4(bytes, pacer),
  ],
];

/** Old tar archives have no mark, so the checksum of the first header tells. It counts its own field as spaces. */
function isTar(head: Uint8Array, start: string): boolean {
  if (/^.{257}ustar(\0| {2}\0)/s.test(start)) return true;
  const sum = head.subarray(0, 512).reduce((total, byte, k) => total + (k >= 148 && k < 156 ? 32 : byte), 0);
  return head[99] === 0 && Number.parseInt(start.slice(148, 156), 8) === sum;
}

/** The one array of a text that has been read to its end, with a warning if that end seems to be missing. */
function checkedForCut(data: Dense | Entries, { cut }: Lines): Item[] {
  if (cut === undefined) return unnamed(data);
  const notes = [...(data.notes ?? []), warning(cut)];
  return unnamed(data instanceof Entries ? data.as({ notes }) : { ...data, notes });
}

async function readTable(lines: Lines, purpose: Purpose): Promise<Dense | Entries> {
  const { kind, length } = purpose;
  if (kind === 'vectors') lines.widest = Math.max(lines.widest, length ?? LONGEST_ROW);
  const table = await (await import('../tables/table.js')).Table.open(lines, length);
  if (kind === 'matrix') return (await import('../tables/matrix.js')).tableAsMatrix(table);
  if (kind === 'vectors') return (await import('../tables/vectors.js')).tableAsVectors(table, purpose);
  if (table.form.sizeLine) throw table.sizeFault();
  return table.whole();
}

async function readText(input: Input, start: string, purpose: Purpose): Promise<Item[]> {
  const head = new TextDecoder().decode(input.head);
  const lines = new Lines(input);
  if (BANNER.test(head)) {
    return checkedForCut(await (await import('./matrix-market.js')).readMatrixMarket(lines, BANNER), lines);
  }
  if (DMIG.test(head) || NASTRAN.test(head)) return (await import('./dmig.js')).readDmig(lines);
  if (TYPE_LINE.test(head)) {
    return (await import('./harwell-boeing.js')).readHarwellBoeing(lines, TYPE_LINE, input.reading.pacer);
  }
  if (OP4_HEADER.test(head) || BARE_OP4_HEADER.test(head)) return (await import('./op4-text.js')).readTextOp4(lines);
  if (CLOAD.test(head) && !DECK.test(head))
    return unnamed(await (await import('./abaqus.js')).readLoads(lines, purpose.length));
  if (purpose.kind === 'columns' && DECK.test(head))
    return unnamed(await (await import('../model/deck.js')).readDeck(lines, input.reading, purpose.include));
  const refusal = refusalOf(start.replace(/^\xef\xbb\xbf/, ''));
  if (refusal) throw unsupported(refusal);
  if (head.includes('\0')) {
    throw unsupported(
      'The file is in a binary format that is not known. Export it as Matrix Market, .npz, .npy, ' +
        "or from MATLAB with save('file.mat', '-v7'): level 4 MAT-files are not read.",
    );
  }
  return checkedForCut(await readTable(lines, purpose), lines);
}

async function readFormat(input: Input, reading: Reading, purpose: Purpose, layers: number): Promise<Item[]> {
  const { head } = input;
  const start = latin1(head.subarray(0, 2 ** 13));
  const unwrap = (chunks: Chunks) => readItems(chunks, reading, purpose, layers + 1);
  const readMember: MemberReader = (chunks, name) =>
    readItems(chunks, reading, isNamedLikeRhs(name) ? { ...purpose, kind: 'vectors' } : purpose, layers + 1);
  if (head.length === 0) throw unsupported('The file is empty.');
  if (start.startsWith('\x1f\x8b')) return unwrap(inflate(input, 'gzip', reading));
  if (isTar(head, start)) return (await import('./tar.js')).readTar(input, reading, readMember);
  if (NPY.test(start)) (await import('./npy.js')).checkNpySize(head);
  const [, read] = BINARY.find(([signature]) => signature.test(start)) ?? [];
  if (read) return read(await collect(input, reading.pacer), reading, readMember);
  const encoding = utf16Encoding(head);
  return encoding ? unwrap(toUtf8(input, encoding)) : readText(input, start, purpose);
}

/** Every array in a file of any format. The stream is read to its end, or closed. */
export async function readItems(chunks: Chunks, reading: Reading, purpose: Purpose, layers = 0): Promise<Item[]> {
  try {
    if (layers > MAX_LAYERS) throw invalid(`The file is packed more than ${MAX_LAYERS} times over. Unpack it first.`);
    const input = await Input.open(chunks, reading);
    const items = await readFormat(input, reading, purpose, layers);
    await input.drain();
    return items;
  } finally {
    // Not awaited: closing queues behind a read, and a stalled source must not hold back an error.
    chunks.return().catch(() => {});
  }
}

// Reads the user's files. Each refusal and each note starts with the name of its file.
import { type Note, SolverError } from '../../../src/index.js';
import { located } from '../../../src/io/faults.js';
import { align, labelWith, type Unknowns } from '../../../src/io/model/align.js';
import { readLabels } from '../../../src/io/model/label-file.js';
import { nodalOf, notesOnDrawing } from '../../../src/io/model/nodal.js';
import { type Needed, openWithSymmetry } from '../../../src/io/model/symmetry.js';
import { defaultRhs, placementOf, type RightHandSides } from '../../../src/io/model/system.js';
import { type ReadOptions, readCases } from '../../../src/io/read.js';
import { checkSquare } from '../../../src/sparse/validate.js';
import { hasCode } from '../../../src/support/error.js';
import type { Arrays, FileSource, Upload } from '../protocol.js';
import { commentOf } from './comment.js';
import type { Loaded, NotedRhs } from './problem.js';
import { visibleParts } from './surface.js';

/** What a task gives to whatever reads for it. */
export interface Listener {
  signal: AbortSignal;
  onArrays?(arrays: Arrays): void;
}

type Work<T> = (options: Omit<ReadOptions, 'triangle'>) => Promise<T>;

/** Puts a file's name before whatever `work` refuses. */
async function about<T>(name: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof DOMException || hasCode(error, 'file-system'))) throw located(name, error);
    throw new SolverError(
      'file-system',
      `${name} cannot be read. If it has changed on disk, choose it again. A folder cannot be taken.`,
    );
  }
}

class Reader {
  readonly notes: Note[] = [];

  constructor(private readonly listener: Listener) {}

  readonly listenerOf =
    (source: string) =>
    ({ level, message }: Note) =>
      this.notes.push({ level, message: `${source}: ${message}` });

  read<T>({ file, variable, role }: Upload, work: Work<T>): Promise<T> {
    const { signal, onArrays } = this.listener;
    const onNote = this.listenerOf(file.name);
    return about(file.name, () => work({ signal, variable, onNote, onArrays: (names) => onArrays?.({ role, names }) }));
  }

  async matrix(upload: Upload, { triangle }: ReadOptions, symmetry?: Needed) {
    const opened = await this.read(upload, (options) =>
      openWithSymmetry(upload.file, { ...options, triangle }, symmetry),
    );
    return { ...opened, source: upload.file.name };
  }
}

export async function loadFiles(source: FileSource, listener: Listener): Promise<Loaded> {
  const { matrix: upload, mass: masses, labels: dofs, coordinates: table } = source;
  const reader = new Reader(listener);
  // Both are read before either is refused, so that both boxes list their arrays.
  const opening = [reader.matrix(upload, source), ...(masses ? [reader.matrix(masses, source, 'symmetric')] : [])];
  await Promise.allSettled(opening);
  const files = await Promise.all(opening);
  if (dofs) {
    const labels = await reader.read(dofs, ({ signal }) => readLabels(dofs.file, { signal }));
    labelWith(labels, dofs.file.name, files, reader.listenerOf(dofs.file.name));
  }
  const { matrices, unknowns } = align(files, reader.listenerOf);
  const [matrix, mass] = await Promise.all(
    matrices.map((part, k) => about(files[k].source, async () => checkSquare(part, k === 0 ? 'A' : 'M'))),
  );
  const origin = { path: upload.file.name, ownRhs: files[0].ownRhs };
  const own = (later: Listener) =>
    readRhs(upload, later, ({ signal, onNote }) => defaultRhs(origin, { signal, onNote, ...unknowns }));
  const placed = table && (await readBody(table, unknowns, reader));
  const facts = { name: upload.file.name, comment: await commentOf(upload.file), notes: reader.notes };
  return { ...facts, ...placed, matrix, mass, labels: unknowns.labels, own };
}

/** Refuses files that have changed since they were chosen, which a browser no longer reads. */
export async function checkUnchanged({ matrix, mass, labels, coordinates }: FileSource): Promise<void> {
  for (const { file } of [matrix, mass, labels, coordinates].filter((upload) => upload !== undefined))
    await about(file.name, () => file.slice(0, 1).arrayBuffer());
}

async function readBody(table: Upload, unknowns: Unknowns, reader: Reader) {
  const placement = await reader.read(table, (options) => placementOf(table.file, { ...options, ...unknowns }));
  const nodal = nodalOf(placement, unknowns);
  for (const note of notesOnDrawing(placement, nodal)) reader.listenerOf(table.file.name)(note);
  return { coordinates: placement.coordinates, body: { nodal, ...visibleParts(nodal.mesh) } };
}

async function readRhs(upload: Upload, listener: Listener, work: Work<RightHandSides>): Promise<NotedRhs> {
  const reader = new Reader(listener);
  return { ...(await reader.read(upload, work)), notes: reader.notes };
}

export function loadRhsFile(upload: Upload, { matrix, labels }: Loaded, listener: Listener): Promise<NotedRhs> {
  return readRhs(upload, listener, async (options) => ({
    vectors: await readCases(upload.file, { ...options, length: matrix.rows, labels }),
    description: upload.file.name,
  }));
}

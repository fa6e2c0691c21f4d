// Reads the user's files. Each refusal and each note starts with the name of its file.
import { type Note, SolverError } from '../../../src/index.js';
import { align, labelWith } from '../../../src/io/model/align.js';
import { readPlacement } from '../../../src/io/model/coordinates.js';
import { readLabels } from '../../../src/io/model/label-file.js';
import { nodalOf } from '../../../src/io/model/nodal.js';
import { type Needed, openWithSymmetry } from '../../../src/io/model/symmetry.js';
import { warning } from '../../../src/io/notes.js';
import { type ReadOptions, readCases } from '../../../src/io/read.js';
import { checkComplex } from '../../../src/sparse/check.js';
import { checkGeometry } from '../../../src/sparse/geometry.js';
import { checkSquare } from '../../../src/sparse/validate.js';
import type { Arrays, FileSource, Upload } from '../protocol.js';
import { commentOf } from './comment.js';
import type { Loaded, RightHandSides } from './problem.js';
import { visibleParts } from './surface.js';

/** What a task gives to whatever reads for it. */
export interface Listener {
  signal: AbortSignal;
  onArrays?(arrays: Arrays): void;
}

/** The readers name the command's flags. */
const forPage = (message: string) =>
  message
    .replace(/use --triangle (\w+)/, 'set “A lone triangle” to $1 it')
    .replace('with --dofs job.dof', 'in the box “Labels”')
    .replace(/Name one with the option variable.*/, 'Pick one from the list in its box.')
    .replace(/Name one with --rhs.*/, 'Choose the file as the right-hand side too, and pick one there.');

class Reader {
  readonly notes: Note[] = [];

  constructor(private readonly listener: Listener) {}

  readonly listenerOf =
    (source: string) =>
    ({ level, message }: Note) =>
      this.notes.push({ level, message: `${source}: ${forPage(message)}` });

  async read<T>(
    { file, variable, role }: Upload,
    work: (options: Omit<ReadOptions, 'triangle'>) => Promise<T>,
  ): Promise<T> {
    const { signal, onArrays } = this.listener;
    try {
      return await work({
        signal,
        variable,
        onNote: this.listenerOf(file.name),
        onArrays: (names) => onArrays?.({ role, names }),
      });
    } catch (error) {
      if (error instanceof SolverError && error.code !== 'file-system') {
        throw new SolverError(error.code, `${file.name}: ${forPage(error.message)}`);
      }
      if (!(error instanceof DOMException || error instanceof SolverError)) throw error;
      throw new SolverError(
        'file-system',
        `${file.name} cannot be read. It may be a folder; if it has changed, choose it again.`,
      );
    }
  }

  matrix(upload: Upload, name: string, { triangle }: ReadOptions, symmetry?: Needed) {
    return this.read(upload, async (options) => {
      const opened = await openWithSymmetry(upload.file, { ...options, triangle }, symmetry);
      return { ...opened, source: upload.file.name, matrix: checkSquare(checkComplex(opened.matrix, name), name) };
    });
  }
}

export async function loadFiles(source: FileSource, listener: Listener): Promise<Loaded> {
  const { matrix: upload, mass: masses, labels: dofs, coordinates: table } = source;
  const reader = new Reader(listener);
  // Both are read before either is refused, so that both boxes list their arrays.
  const opening = [
    reader.matrix(upload, 'A', source),
    ...(masses ? [reader.matrix(masses, 'M', source, 'symmetric')] : []),
  ];
  await Promise.allSettled(opening);
  const files = await Promise.all(opening);
  if (dofs) {
    const labels = await reader.read(dofs, ({ signal }) => readLabels(dofs.file, { signal }));
    labelWith(labels, dofs.file.name, files, reader.listenerOf(dofs.file.name));
  }
  const { matrices, unknowns } = align(files, reader.listenerOf);
  const [matrix, mass] = matrices;
  const placement =
    table &&
    (await reader.read(table, async (options) => {
      const found = await readPlacement(table.file, { ...options, ...unknowns });
      checkGeometry(found, matrix.rows);
      return found;
    }));
  const nodal = placement && nodalOf(placement, unknowns);
  const body = nodal && { nodal, ...visibleParts(nodal.mesh) };
  const { ownRhs } = files[0];
  const own = async ({ signal }: Listener) => {
    const later = new Reader({ signal });
    const { rhs, name, passedOver } = await later.read(upload, ({ onNote }) => ownRhs({ signal, onNote, ...unknowns }));
    if (passedOver) later.listenerOf(upload.file.name)(warning(`Not taken as the right-hand side: ${passedOver}.`));
    return { name: `The file’s ${name}`, columns: rhs ?? [], notes: later.notes };
  };
  const facts = { name: upload.file.name, comment: await commentOf(upload.file), notes: reader.notes };
  return { ...facts, matrix, mass, labels: unknowns.labels, coordinates: placement?.coordinates, body, own };
}

export async function loadRhsFile(
  upload: Upload,
  { matrix, labels }: Loaded,
  listener: Listener,
): Promise<RightHandSides> {
  const reader = new Reader(listener);
  const columns = await reader.read(upload, (options) =>
    readCases(upload.file, { ...options, length: matrix.rows, labels }),
  );
  return { name: upload.file.name, columns, notes: reader.notes };
}

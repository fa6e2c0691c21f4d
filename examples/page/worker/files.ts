// Reads the user's files. Each refusal and each note starts with the name of its file.
import { type Note, SolverError } from '../../../src/index.js';
import { align, labelWith } from '../../../src/io/model/align.js';
import { readPlacement } from '../../../src/io/model/coordinates.js';
import { readLabels } from '../../../src/io/model/label-file.js';
import { nodalOf } from '../../../src/io/model/nodal.js';
import { warning } from '../../../src/io/notes.js';
import { openMatrix, type ReadOptions, readCases } from '../../../src/io/read.js';
import { checkComplex } from '../../../src/sparse/check.js';
import { checkGeometry } from '../../../src/sparse/geometry.js';
import { checkSquare } from '../../../src/sparse/validate.js';
import type { FileSource } from '../protocol.js';
import { commentOf } from './comment.js';
import type { Loaded, RightHandSides } from './problem.js';
import { visibleParts } from './surface.js';

type Listening = Required<Pick<ReadOptions, 'signal' | 'onNote'>>;

/** The readers name the command's flags. */
const forPage = (message: string) =>
  message
    .replace(/use --triangle (\w+)/, 'set “A lone triangle” to $1 it')
    .replace('with --dofs job.dof', 'in the box “Labels”');

class Reader {
  readonly notes: Note[] = [];

  constructor(private readonly signal: AbortSignal) {}

  listenerOf(source: string) {
    return ({ level, message }: Note) => this.notes.push({ level, message: `${source}: ${forPage(message)}` });
  }

  async read<T>(file: File, work: (options: Listening) => Promise<T>): Promise<T> {
    try {
      return await work({ signal: this.signal, onNote: this.listenerOf(file.name) });
    } catch (error) {
      if (error instanceof SolverError) throw new SolverError(error.code, `${file.name}: ${forPage(error.message)}`);
      if (!(error instanceof DOMException)) throw error;
      throw new SolverError('file-system', `${file.name} cannot be read. It may be a folder, or have changed since.`);
    }
  }

  matrix(file: File, name: string, choices: ReadOptions) {
    return this.read(file, async (options) => {
      const opened = await openMatrix(file, { ...options, ...choices });
      return { ...opened, source: file.name, matrix: checkSquare(checkComplex(opened.matrix, name), name) };
    });
  }
}

export async function loadFiles(source: FileSource, signal: AbortSignal): Promise<Loaded> {
  const { file, variable, triangle, mass: massFile, labels: dofs, coordinates: table } = source;
  const reader = new Reader(signal);
  const first = await reader.matrix(file, 'A', { variable, triangle });
  const files = massFile ? [first, await reader.matrix(massFile, 'M', { triangle })] : [first];
  if (dofs)
    labelWith(
      await reader.read(dofs, (options) => readLabels(dofs, options)),
      dofs.name,
      files,
      reader.listenerOf(dofs.name),
    );
  const { matrices, unknowns } = align(files, (name) => reader.listenerOf(name));
  const [matrix, mass] = matrices;
  const own = await reader.read(file, async (options) => {
    const { rhs, name, passedOver } = await first.ownRhs({ ...options, ...unknowns });
    if (passedOver) options.onNote(warning(`Not taken as the right-hand side: ${passedOver}.`));
    return rhs && { name: `The file’s ${name}`, columns: rhs };
  });
  const placement =
    table &&
    (await reader.read(table, async (options) => {
      const found = await readPlacement(table, { ...options, ...unknowns });
      checkGeometry(found, matrix.rows);
      return found;
    }));
  const nodal = placement && nodalOf(placement, unknowns);
  const body = nodal && { nodal, ...visibleParts(nodal.mesh) };
  const facts = { name: file.name, comment: await commentOf(file), notes: reader.notes };
  return { ...facts, matrix, mass, labels: unknowns.labels, coordinates: placement?.coordinates, body, own };
}

export async function loadRhsFile(
  file: File,
  { matrix, labels }: Loaded,
  signal: AbortSignal,
): Promise<RightHandSides> {
  const reader = new Reader(signal);
  const columns = await reader.read(file, (options) => readCases(file, { ...options, length: matrix.rows, labels }));
  return { name: file.name, columns, notes: reader.notes };
}

// The flags that name a command's inputs, and what they load.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { TRIANGLE_CHOICES } from '../io/arrays/triangle.js';
import { located } from '../io/faults.js';
import type { Unknowns } from '../io/model/align.js';
import { type Placement, TRANSFORMED } from '../io/model/coordinates.js';
import type { Include } from '../io/model/deck.js';
import type { Labels } from '../io/model/labels.js';
import { defaultRhs, generatedRhs, placementOf, type RightHandSides, shifted } from '../io/model/system.js';
import { type Case, readCases, readColumns, readVectors } from '../io/read.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { Coordinates } from '../sparse/geometry.js';
import { SolverError } from '../support/error.js';
import { includedContent, placeOf, readFileWith, tellAbout } from './files.js';
import { parseNumber } from './flags.js';
import { type FileFlags, type Loaded, loadMatrices, type MatrixRequest } from './matrices.js';

export { type FileFlags, type Loaded, loadMatrices, type MatrixRequest, type Unknowns };

export interface MatrixFlags extends FileFlags {
  shift?: number;
  mass?: string;
}

export const triangleOption = () =>
  new Option('--triangle <choice>', 'what to do with one triangle (default: mirror a bare list of entries)').choices(
    TRIANGLE_CHOICES,
  );

export const dofsOption = () =>
  new Option('--dofs <file>', "the node and direction of each row, as in CalculiX's .dof or Ansys's .mapping");

/** Gives a command the flags that `loadMatrices` reads. */
export function addFileFlags(command: Command): Command {
  return command
    .option('--variable <name>', 'which matrix to take from a file that holds several; for any file, write FILE:NAME')
    .addOption(triangleOption())
    .addOption(dofsOption());
}

/** Gives a command its `<matrix>` argument, with the flags that `loadSystem` reads. */
export function addMatrixArgument(command: Command): Command {
  command
    .argument('<matrix>', 'a matrix file, gallery:helmholtz[:SIZE] or gallery:brake[:SIZE]')
    .option('--shift <σ>', 'work on A − σM', parseNumber)
    .option('--mass <matrix>', 'the M of --shift (default: the identity)');
  return addFileFlags(command);
}

export function addRhsFlag(command: Command): Command {
  return command.option(
    '--rhs <file|ones|random>',
    "b; random is seeded, in (0, 1) (default: the file's own b, or ones)",
  );
}

export function addCoordinatesFlag(command: Command): Command {
  return command.option(
    '--coordinates <file>',
    'an .inp deck, or a table of x, y, z, direction: for multigrid, .vtu files and whatever needs positions',
  );
}

export function addLabelsFlag(command: Command): Command {
  return command.option('--labels', 'start each row of a .csv output with its node and direction');
}

/** One matrix of any shape, from a file or the gallery. */
export async function loadMatrix(source: string): Promise<CsrMatrix> {
  return (await loadMatrices({ A: { source } })).matrices.A;
}

/** A − σM. With `symmetry`, A must have it; M is never a triangle. */
export async function loadSystem(
  source: string,
  flags: MatrixFlags,
  symmetry?: 'symmetric',
): Promise<Loaded & { matrix: CsrMatrix }> {
  const { shift, mass } = flags;
  if (mass !== undefined && shift === undefined) throw new SolverError('invalid-option', '--mass needs --shift.');
  const M: MatrixRequest | undefined = mass === undefined ? undefined : { source: mass, symmetry: 'symmetric' };
  const { matrices, ...loaded } = await loadMatrices({ A: { source, symmetry }, M }, flags);
  return { ...loaded, matrix: shift === undefined ? matrices.A : shifted(matrices.A, shift, matrices.M) };
}

/** The vectors of FILE or FILE:VARIABLE, with an entry for each unknown. */
export function loadVectors(source: string, unknowns: Unknowns): Promise<Float64Array[]> {
  const { path, variable } = placeOf(source);
  return readFileWith(path, (content) => readVectors(content, { ...unknowns, variable, onNote: tellAbout(source) }));
}

/** The same, where they may be complex. */
export function loadCases(source: string, unknowns: Unknowns): Promise<Case[]> {
  const { path, variable } = placeOf(source);
  return readFileWith(path, (content) => readCases(content, { ...unknowns, variable, onNote: tellAbout(source) }));
}

/** The right-hand sides that `--rhs` names, or else those in the matrix's file. */
export async function loadRhs(flag: string | undefined, { unknowns, deck, origin }: Loaded): Promise<RightHandSides> {
  if (flag === 'ones' || flag === 'random') return generatedRhs(flag, unknowns);
  if (flag === undefined) {
    const reading = defaultRhs(origin, { ...unknowns, onNote: tellAbout(origin.path) });
    return reading.catch((error) => Promise.reject(located(origin.path, error)));
  }
  if (deck !== undefined) await warnOfTransforms(deck);
  return { vectors: await loadCases(flag, unknowns), description: flag };
}

/** The files that a deck names, which lie relative to it. */
const besides =
  (deck: string): Include =>
  (name) => {
    const path = resolve(dirname(deck), name.replaceAll('\\', '/'));
    return existsSync(path) ? includedContent(path) : undefined;
  };

/** The coordinates and the mesh that `--coordinates` names, or else the coordinates of a gallery's matrix. */
export async function loadPlacement(
  source: string | undefined,
  { unknowns, origin }: Loaded,
): Promise<Placement | undefined> {
  if (source === undefined) return origin.coordinates && { coordinates: origin.coordinates };
  const { path, variable } = placeOf(source);
  const options = { ...unknowns, variable, onNote: tellAbout(source) };
  return readFileWith(path, (content) => placementOf(content, options, besides(path)));
}

export const loadCoordinates = async (source: string | undefined, loaded: Loaded): Promise<Coordinates | undefined> =>
  (await loadPlacement(source, loaded))?.coordinates;

/** A load may have been copied from a deck that is not among the inputs. One that cannot be read is no fault. */
async function warnOfTransforms(deck: string): Promise<void> {
  const nodes = await readFileWith(deck, (content) => readColumns(content, {}, besides(deck))).catch(() => undefined);
  if (nodes && 'deck' in nodes && nodes.deck?.transformed) tellAbout(deck)(TRANSFORMED);
}

/** The labels that `--labels` asks for. Call it early: it throws if they cannot be written. */
export function outputLabels(
  { labels, out }: { labels?: boolean; out?: string },
  { unknowns, origin }: Loaded,
): Labels | undefined {
  if (!labels) return undefined;
  if (out === undefined || !/\.csv$/i.test(out)) {
    throw new SolverError('invalid-option', '--labels needs --out with a .csv file.');
  }
  if (unknowns.labels) return unknowns.labels;
  throw new SolverError('invalid-option', `--labels: the rows of ${origin.path} have none. Give them with --dofs.`);
}

/** The paths among a command's inputs, which no output may replace. */
export function inputPaths(...sources: (string | undefined)[]): string[] {
  return sources.flatMap((source) =>
    source === undefined || /^(gallery:.*|ones|random)$/.test(source) ? [] : placeOf(source).path,
  );
}

// The matrices that a command's arguments name, fitted to one set of unknowns.

import { existsSync } from 'node:fs';
import { galleryProblem, parseGallery } from '../gallery/gallery.js';
import type { TriangleChoice } from '../io/arrays/triangle.js';
import { located } from '../io/faults.js';
import { align, labelWith, type Unknowns } from '../io/model/align.js';
import { readLabels } from '../io/model/label-file.js';
import { type Needed, openWithSymmetry } from '../io/model/symmetry.js';
import type { Origin } from '../io/model/system.js';
import type { MatrixFile } from '../io/read.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { Coordinates } from '../sparse/geometry.js';
import { placeOf, readFileWith, tellAbout } from './files.js';

export interface FileFlags {
  variable?: string;
  triangle?: TriangleChoice;
  dofs?: string;
  coordinates?: string;
}

export interface MatrixRequest {
  /** FILE, FILE:VARIABLE or a matrix of the gallery. */
  source: string;
  variable?: string;
  symmetry?: Needed;
  /** What errors call it, before the file's name. */
  title?: string;
  /** Its key in a model, whose matrices must agree in size. */
  name?: string;
}

export interface Loaded {
  unknowns: Unknowns;
  /** An input deck that no flag names, but which lies beside the labels' file under the same name. */
  deck?: string;
  /** The first matrix's file; or its coordinates, if it is the gallery's. */
  origin: Origin & { coordinates?: Coordinates };
}

type Opened = Partial<MatrixFile> & MatrixRequest & { matrix: CsrMatrix; path: string; coordinates?: Coordinates };
type Matrices<Requests> = { [Key in keyof Requests]: CsrMatrix | Extract<Requests[Key], undefined> };

async function open(request: MatrixRequest, triangle?: TriangleChoice): Promise<Opened> {
  const { source, symmetry } = request;
  const entry = parseGallery(source);
  if (entry) return { ...request, path: source, ...galleryProblem(entry.name, entry.size) };
  const { path, variable } = placeOf(source, request.variable);
  const options = { variable, triangle, onNote: tellAbout(source) };
  const file = await readFileWith(path, (content) => openWithSymmetry(content, options, symmetry));
  return { ...request, ...file, path };
}

/** Loads matrices of one size. The flags are about the first; notes and warnings go to standard error. */
export async function loadMatrices<Requests extends Record<string, MatrixRequest | undefined>>(
  requests: Requests,
  { variable, triangle, dofs, coordinates }: FileFlags = {},
): Promise<Loaded & { matrices: Matrices<Requests> }> {
  const given = Object.entries(requests).flatMap(([key, request]) => (request ? [{ key, request }] : []));
  const files: Opened[] = [];
  for (const { request } of given) {
    const opening = open(files.length === 0 ? { variable, ...request } : request, triangle);
    files.push(await opening.catch((error) => Promise.reject(request.title ? located(request.title, error) : error)));
  }
  if (dofs !== undefined) labelWith(await readFileWith(dofs, readLabels), dofs, files, tellAbout(dofs));
  const [first] = files;
  const { matrices, unknowns } = align(files, tellAbout);
  const deck = coordinates === undefined && dofs?.endsWith('.dof') ? dofs.replace(/dof$/, 'inp') : undefined;
  return {
    deck: deck && existsSync(deck) ? deck : undefined,
    matrices: Object.fromEntries(given.map(({ key }, k) => [key, matrices[k]])) as Matrices<Requests>,
    unknowns,
    origin: { path: first.path, ownRhs: first.ownRhs, coordinates: first.coordinates },
  };
}

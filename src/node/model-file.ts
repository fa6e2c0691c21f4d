// A model file is a JSON object that names each matrix's file, relative to itself.
import { dirname, isAbsolute, sep } from 'node:path';
import { parseGallery } from '../gallery/gallery.js';
import { quoted } from '../io/faults.js';
import type { Placement } from '../io/model/coordinates.js';
import { surfaceOf } from '../io/model/mesh.js';
import { brake } from '../quadratic/index.js';
import { checkOutline, MATRIX_KEYS, SYMMETRIES } from '../quadratic/model.js';
import { checkScale, invalidModel } from '../quadratic/sums.js';
import type { Model, ScaledTerm } from '../quadratic/types.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { shown } from '../sparse/validate.js';
import { readFileWith } from './files.js';
import { type FileFlags, inputPaths, type Loaded, loadMatrices, loadPlacement, type MatrixRequest } from './load.js';
import { readModelJson } from './model-json.js';

type Key = (typeof MATRIX_KEYS)[number];
type Sum = ScaledTerm<CsrMatrix>[];

/** A model in which every matrix is a sum, as a rule of one term. */
export type SummedModel = Omit<Model, Key> & Partial<Record<Key, Sum>> & Record<'M' | 'KE', Sum>;

/** The files that a flag may name in place of the model's own. */
export type ModelFlags = Pick<FileFlags, 'triangle' | 'dofs' | 'coordinates'>;

/** A model that has been named but not yet loaded. */
export interface ModelSource {
  /** Every file that it is read from. */
  paths: string[];
  load(): Promise<{ model: SummedModel; loaded: Loaded; placement?: Placement }>;
}

interface Place {
  path: string;
  variable?: string;
  scale?: number | string;
}

/** Where something is: `"K.mtx"`, or `{ "file": "all.mat", "variable": "K" }` with any of the keys `allowed`. */
function placeOf(name: string, entry: unknown, folder: string, allowed = ['file', 'variable']): Place {
  const fields = typeof entry === 'object' && entry !== null ? entry : { file: entry };
  const { file, variable, scale } = fields as Record<string, unknown>;
  const unknown = Object.keys(Array.isArray(entry) ? {} : fields).find((key) => !allowed.includes(key));
  if (unknown !== undefined)
    throw invalidModel(`${name} has the unknown key ${quoted(unknown)}. Its keys are ${allowed.join(', ')}.`);
  if (typeof file !== 'string' || file === '' || !(variable === undefined || typeof variable === 'string')) {
    const found = Array.isArray(entry) ? 'an array' : shown(entry);
    throw invalidModel(`${name} must be a file's name, or { "file": name, "variable": name }, but is ${found}.`);
  }
  if (/\p{Cc}/u.test(file)) {
    throw invalidModel(
      `The name of ${name}'s file, ${quoted(file)}, holds a control character. Write / between folders.`,
    );
  }
  checkScale(scale, name);
  // Not `join`, which would cancel ".." against a folder that is a link.
  const path = file.replaceAll('\\', '/');
  return { path: isAbsolute(path) || folder === '.' ? path : `${folder}${sep}${path}`, variable, scale };
}

function termsOf(key: Key, entry: unknown, folder: string) {
  const entries = Array.isArray(entry) ? entry : [entry];
  if (entries.length === 0) throw invalidModel(`${key} is a sum of no terms. Give it one, or leave it out.`);
  return entries.map((term, k) => {
    const name = entries.length > 1 ? `term ${k + 1} of ${key}` : key;
    const place = placeOf(name, term, folder, ['file', 'variable', 'scale']);
    // A file that serves twice, as M does in Rayleigh's damping, is read once.
    return { key, name, ...place, id: JSON.stringify([place.path, place.variable, SYMMETRIES[key]]) };
  });
}

async function openModelFile(path: string, flags: ModelFlags): Promise<ModelSource> {
  const { terms, files, numbers } = await readFileWith(path, async (source) => {
    const outline = await readModelJson(source as AsyncIterable<Uint8Array>);
    checkOutline(outline, ['dofs']);
    const fileFor = (key: 'dofs' | 'coordinates') =>
      flags[key] ?? (key in outline ? placeOf(key, outline[key], dirname(path)).path : undefined);
    return {
      terms: MATRIX_KEYS.flatMap((key) => (key in outline ? termsOf(key, outline[key], dirname(path)) : [])),
      files: { dofs: fileFor('dofs'), coordinates: fileFor('coordinates') },
      numbers: { omegaRef: outline.omegaRef, parameters: outline.parameters },
    };
  });
  return {
    paths: [path, ...inputPaths(...terms.map((term) => term.path), files.dofs, files.coordinates)],
    async load() {
      const requests: Record<string, MatrixRequest> = {};
      for (const { id, key, name, path: source, variable } of terms) {
        requests[id] ??= { source, variable, name, symmetry: SYMMETRIES[key], title: `${name} in ${path}` };
      }
      const { matrices, ...loaded } = await loadMatrices(requests, { triangle: flags.triangle, ...files });
      const sums: Partial<Record<Key, Sum>> = {};
      for (const { key, id, scale } of terms) sums[key] = [...(sums[key] ?? []), { matrix: matrices[id], scale }];
      const placement = await loadPlacement(files.coordinates, loaded);
      return { model: { M: [], KE: [], ...sums, ...numbers, coordinates: placement?.coordinates }, loaded, placement };
    },
  };
}

function galleryModel(source: string, size?: number): Awaited<ReturnType<ModelSource['load']>> {
  const { model, mesh } = brake(size);
  const sums = Object.fromEntries(MATRIX_KEYS.map((key) => [key, [{ matrix: model[key] }]])) as Record<Key, Sum>;
  const loaded = { unknowns: { length: model.M.rows }, origin: { path: source } };
  return {
    model: { ...model, ...sums },
    loaded,
    placement: { coordinates: model.coordinates, deck: surfaceOf(mesh.nodes, mesh.faces) },
  };
}

/** The model that a command's argument names: a file, or `gallery:brake[:SIZE]`. */
export async function openModel(source: string, flags: ModelFlags = {}): Promise<ModelSource> {
  const entry = parseGallery(source);
  if (!entry) return openModelFile(source, flags);
  if (entry.name !== 'brake') throw invalidModel(`${source} is a matrix. The gallery's model is gallery:brake[:SIZE].`);
  if (flags.dofs ?? flags.coordinates)
    throw invalidModel(`${source} has its own mesh, and takes no labels or coordinates.`);
  return { paths: [], load: async () => galleryModel(source, entry.size) };
}

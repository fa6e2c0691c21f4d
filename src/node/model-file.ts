// A model file is a JSON object that names each matrix's file, relative to itself.
import { dirname, isAbsolute, sep } from 'node:path';
import { parseGallery } from '../gallery/gallery.js';
import { decodeText } from '../io/bytes/text.js';
import { invalid, quoted, reasonOf } from '../io/faults.js';
import { brake } from '../quadratic/index.js';
import { checkOutline, invalidModel, MATRIX_KEYS, SYMMETRIES } from '../quadratic/model.js';
import type { Model } from '../quadratic/types.js';
import { shown } from '../sparse/validate.js';
import { readFileWith } from './files.js';
import { type FileFlags, loadCoordinates, loadMatrices, type MatrixRequest } from './load.js';

const MAX_BYTES = 2 ** 20;
const FORM = 'A model is a JSON file such as { "M": "M.mtx", "KE": "KE.mtx" }.';

/** A model that has been named but not yet loaded. */
export interface ModelSource {
  /** Every file that it is read from. */
  paths: string[];
  load(flags?: Pick<FileFlags, 'triangle'>): Promise<Model>;
}

async function textOf(chunks: AsyncIterable<Uint8Array>): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of chunks) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_BYTES) throw invalid(`This is too long to be a model. ${FORM}`);
  }
  return decodeText(bytes);
}

/** The first key that an object of valid JSON holds twice. `JSON.parse` would silently keep the last. */
function repeatedKey(json: string): string | undefined {
  const open: Set<string>[] = [];
  for (const [token, string, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    if (token === '}') open.pop();
    if (!colon) continue;
    const [key, seen] = [JSON.parse(string), open[open.length - 1]];
    if (seen.has(key)) return key;
    seen.add(key);
  }
  return undefined;
}

function parseJson(text: string): unknown {
  if (text.trim() === '') throw invalid(`The file is empty. ${FORM}`);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (!text.includes('{') || /^[^{]*\p{C}[^{]*\{/u.test(text.replace(/\s/g, ''))) {
      throw invalid(`This is not a model: it starts with ${quoted(text.trim().slice(0, 20))}. ${FORM}`);
    }
    const hint = text.includes('\\') ? 'Write / between folders.' : 'JSON has no comments or trailing commas.';
    throw invalid(`This is not valid JSON: ${reasonOf(error).replace(/[\p{C}\s]+/gu, ' ')}. ${hint}`);
  }
  const twice = repeatedKey(text);
  if (twice !== undefined) throw invalidModel(`The key ${quoted(twice)} is given twice.`);
  return value;
}

/** Where a matrix is: `"K.mtx"`, or `{ "file": "all.mat", "variable": "K" }`. */
function placeOf(key: string, entry: unknown, folder: string): { path: string; variable?: string } {
  const fields = typeof entry === 'object' && entry !== null ? entry : { file: entry };
  const { file, variable, ...others } = fields as Record<string, unknown>;
  for (const unknown of Object.keys(Array.isArray(entry) ? {} : others)) {
    throw invalidModel(`${key} has the unknown key ${quoted(unknown)}. Its keys are file and variable.`);
  }
  if (typeof file !== 'string' || file === '' || !(variable === undefined || typeof variable === 'string')) {
    const found = Array.isArray(entry) ? 'an array' : shown(entry);
    throw invalidModel(`${key} must be a file's name, or { "file": name, "variable": name }, but is ${found}.`);
  }
  if (/\p{Cc}/u.test(file)) {
    throw invalidModel(
      `The name of ${key}'s file, ${quoted(file)}, holds a control character. Write / between folders.`,
    );
  }
  // Not `join`, which would cancel ".." against a folder that is a link.
  const name = file.replaceAll('\\', '/');
  return { path: isAbsolute(name) || folder === '.' ? name : `${folder}${sep}${name}`, variable };
}

async function openModelFile(path: string): Promise<ModelSource> {
  const { places, omegaRef, positions } = await readFileWith(path, async (source) => {
    const outline = parseJson(await textOf(source as AsyncIterable<Uint8Array>));
    checkOutline(outline);
    const keys = MATRIX_KEYS.filter((key) => key in outline);
    const positions =
      'coordinates' in outline ? placeOf('coordinates', outline.coordinates, dirname(path)).path : undefined;
    return {
      ...outline,
      positions,
      places: keys.map((key) => ({ key, ...placeOf(key, outline[key], dirname(path)) })),
    };
  });
  return {
    paths: [path, ...places.map((place) => place.path), ...(positions ? [positions] : [])],
    async load({ triangle } = {}) {
      const requests = places.map(({ key, path: source, variable }) => [
        key,
        { source, variable, name: key, symmetry: SYMMETRIES[key], title: `${key} in ${path}` },
      ]);
      const { matrices, ...loaded } = await loadMatrices<Record<string, MatrixRequest>>(Object.fromEntries(requests), {
        triangle,
      });
      return {
        ...matrices,
        M: matrices.M,
        KE: matrices.KE,
        omegaRef,
        coordinates: await loadCoordinates(positions, loaded),
      };
    },
  };
}

/** The model that a command's argument names: a file, or `gallery:brake[:SIZE]`. */
export async function openModel(source: string): Promise<ModelSource> {
  const entry = parseGallery(source);
  if (!entry) return openModelFile(source);
  if (entry.name !== 'brake') throw invalidModel(`${source} is a matrix. The gallery's model is gallery:brake[:SIZE].`);
  return { paths: [], load: async () => brake(entry.size).model };
}

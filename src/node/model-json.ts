// The text of a model file, as JSON.
import { decodeText } from '../io/bytes/text.js';
import { invalid, quoted, reasonOf } from '../io/faults.js';
import { invalidModel } from '../quadratic/sums.js';

const MAX_BYTES = 2 ** 20;
const FORM = 'A model is a JSON file such as { "M": "M.mtx", "KE": "KE.mtx" }.';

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

export const readModelJson = async (chunks: AsyncIterable<Uint8Array>) => parseJson(await textOf(chunks));

// The file that `squeal --part` writes and `merge` reads.
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { invalid, unsupported } from '../io/faults.js';
import { MATRIX_KEYS } from '../quadratic/model.js';
import { isName } from '../quadratic/sums.js';
import { readFileWith, replaceFile } from './files.js';
import { asJson } from './flag-words.js';
import type { SummedModel } from './model-file.js';
import { type Job, sweepsOf } from './shares.js';
import type { SignedReport } from './spectrum-report.js';

const FORMAT = 'minres-cg part';
const VERSION = 1;

export interface Part {
  /** The model's name, for titles. */
  source: string;
  job: Job;
  /** Counted from 1. */
  part: number;
  results: SignedReport[];
}

/** What a value must be: of a type, a list of one shape, or an object with some fields. */
type Shape = 'number' | 'count' | 'string' | 'boolean' | [Shape] | { [key: string]: Shape };

const numbers = (keys: string) => Object.fromEntries(keys.split(' ').map((key): [string, Shape] => [key, 'number']));
const REGION = numbers('reMin reMax imMin imMax');

const PART: Shape = {
  source: 'string',
  job: { model: 'string', omega: ['number'], region: REGION, rtol: 'number', bands: 'count', parts: 'count' },
  part: 'count',
  results: [
    {
      omega: 'number',
      eigenvalues: [{ ...numbers('re im frequency residual'), unstable: 'boolean' }],
      covered: 'boolean',
      uncovered: [REGION],
      message: 'string',
      shifts: [numbers('re im radius')],
      counts: numbers('setups shiftedSolves iterations symmetricSolves symmetricIterations'),
    },
  ],
};

/** The most parts, and the most bands. */
export const MAX_PARTS = 10_000;

export const isCount = (value: unknown): boolean =>
  Number.isInteger(value) && Number(value) >= 1 && Number(value) <= MAX_PARTS;

function fits(value: unknown, shape: Shape): boolean {
  if (typeof shape === 'string') return shape === 'count' ? isCount(value) : typeof value === shape;
  if (Array.isArray(shape)) return Array.isArray(value) && value.every((item) => fits(item, shape[0]));
  return Object.entries(shape).every(([key, inner]) => fits(Object(value)[key], inner));
}

/** Whether the results are at the points that are due, and have sound signatures if any. */
function holdsItsShare({ job, part, results }: Part): boolean {
  const due = sweepsOf(job, part).flatMap(({ first, omega }) =>
    omega.map((speed, k) => [speed, job.parameters?.[first + k]]),
  );
  return (
    isDeepStrictEqual(
      due,
      results.map(({ omega, parameters }) => [omega, parameters]),
    ) &&
    results.every(
      ({ parameters = {}, eigenvalues }) =>
        fits(
          Object.entries(Object(parameters)).map(([name, value]) => isName(name) && value),
          ['number'],
        ) &&
        parameters !== null &&
        eigenvalues.every(({ signature = [] }) => fits(signature, ['number'])),
    )
  );
}

function parsePart(text: string): Part {
  let content: Part & { format?: unknown; version?: unknown };
  try {
    content = Object(JSON.parse(text));
  } catch {
    throw invalid(text.includes(FORMAT) ? 'This part is damaged or cut short.' : 'This is not a part of a sweep.');
  }
  if (content.format !== FORMAT) throw invalid('This is not a part of a sweep.');
  if (content.version !== VERSION) {
    throw unsupported(
      `This part has format version ${JSON.stringify(content.version)}, and only ${VERSION} is known here.`,
    );
  }
  const sound = fits(content, PART) && content.part <= content.job.parts && holdsItsShare(content);
  if (!sound) throw invalid('This part is damaged: a field is missing or wrong.');
  return content;
}

export function readPart(path: string): Promise<Part> {
  return readFileWith(path, async (chunks) => {
    const decoder = new TextDecoder();
    let text = '';
    for await (const chunk of chunks as AsyncIterable<Uint8Array>) {
      text += decoder.decode(chunk, { stream: true });
      // Some other file, which may be huge, is not read to its end.
      if (!text.includes(FORMAT)) break;
    }
    return parsePart(text);
  });
}

export const writePart = (path: string, part: Part): Promise<void> =>
  replaceFile(path, `${asJson({ format: FORMAT, version: VERSION, ...part })}\n`);

/** It depends on the numbers alone, not on the names or formats of their files. */
export function digestOf(model: SummedModel): string {
  const hash = createHash('sha256').update(`${model.omegaRef ?? 1}`);
  for (const key of MATRIX_KEYS) {
    for (const { matrix: A, scale } of model[key] ?? []) {
      hash.update(`${key} ${A.rows}${scale === undefined ? '' : ` × ${scale}`}`);
      hash.update(A.rowPtr).update(A.colIdx).update(A.values);
    }
  }
  return hash.digest('hex');
}

const DIFFERENCES: Record<keyof Job, string> = {
  model: 'another model',
  parameters: 'a sweep with other values of the parameters',
  omega: 'a sweep with other speeds',
  region: 'a sweep of another region',
  rtol: 'a sweep with another tolerance',
  parts: 'a sweep in another number of parts',
  bands: 'a sweep in another number of bands',
};

/** What `job` is from, in words, if it is not `expected`. */
export function difference(job: Job, expected: Job): string | undefined {
  const keys = Object.keys(DIFFERENCES) as (keyof Job)[];
  const key = keys.find((name) => JSON.stringify(job[name]) !== JSON.stringify(expected[name]));
  return key && DIFFERENCES[key];
}

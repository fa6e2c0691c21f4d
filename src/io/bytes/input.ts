import { MAX_HELD } from '../../sparse/validate.js';
import { SolverError } from '../../support/error.js';
import type { Pacer } from '../../support/pacer.js';
import { invalid, MAX_UNPACKED, quoted, reasonOf, tooLarge } from '../faults.js';

export type Bytes = Uint8Array<ArrayBuffer>;
/** A chunk may be overwritten once the next is asked for: `Input` makes the copies that last. */
export type Chunks = AsyncGenerator<Bytes, void>;

/** A file's content: its text, its bytes, or a stream of either. */
export type Source =
  | string
  | ArrayBufferView
  | ArrayBuffer
  | Blob
  | Response
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>
  | Iterable<Uint8Array | string>;

/** What all the layers of one file share. */
export interface Reading {
  pacer: Pacer;
  /** The bytes that decompression has taken and given so far. */
  packed: number;
  unpacked: number;
}

export const startReading = (pacer: Pacer): Reading => ({ pacer, packed: 0, unpacked: 0 });

/** Refuses data that has unpacked to more than `free` bytes plus `ratio` times its packed size. */
export function checkRatio({ packed, unpacked }: Reading, free: number, ratio: number): void {
  if (unpacked <= free + ratio * packed) return;
  throw tooLarge(
    `The file unpacks to over ${ratio} times its size, which is the limit. If it is sound, unpack it first, ` +
      'or save a matrix that is mostly zeros as a sparse one.',
  );
}

/** Counts bytes that have been unpacked, and refuses too many. */
export function countUnpacked(reading: Reading, bytes: number): void {
  reading.unpacked += bytes;
  if (reading.unpacked > MAX_UNPACKED) {
    throw tooLarge(`The file unpacks to more than the limit of ${MAX_UNPACKED / 2 ** 30} GiB.`);
  }
  checkRatio(reading, 2 ** 27, 400);
}

const CHUNK = 2 ** 16;

async function concatenate(parts: Bytes[], length: number, pacer: Pacer): Promise<Bytes> {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(length);
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
    if (pacer.due()) await pacer.pause();
  }
  return whole;
}

export async function collect(chunks: AsyncIterable<Bytes>, pacer: Pacer): Promise<Bytes> {
  const parts: Bytes[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    if (length >= MAX_HELD) {
      throw tooLarge(`Binary data is limited to ${MAX_HELD / 2 ** 30} GiB. Save the matrix as Matrix Market.`);
    }
    parts.push(chunk);
  }
  return concatenate(parts, length, pacer);
}

function looksLikePath(text: string): boolean {
  return (
    text.length < 4096 && !/[\r\n]|^\s*%/.test(text) && /[\\/]|\.(?![ed]\d+$)[a-z]\w*$|^[a-z_][\w:-]*$/i.test(text)
  );
}

const isArrayBuffer = (value: unknown): value is ArrayBuffer =>
  /ArrayBuffer]$/.test(Object.prototype.toString.call(value));

/** The parts of a source, as its maker cut them. */
function partsOf(source: Source): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof source === 'string' ? looksLikePath(source) : source instanceof URL) {
    throw invalid(
      `${quoted(String(source))} looks like a path or an address, but the reader takes a file's content: ` +
        'pass fs.createReadStream(path) in Node, or await fetch(url) or a File in a page.',
    );
  }
  if (typeof source === 'string' || ArrayBuffer.isView(source) || isArrayBuffer(source)) return [source];
  if (typeof source === 'object' && source !== null) {
    if (Symbol.asyncIterator in source || Symbol.iterator in source) return source;
    if ('stream' in source) return source.stream();
    if ('ok' in source) {
      if (!source.ok) throw invalid(`The download failed with HTTP status ${source.status}.`);
      if (source.bodyUsed) throw invalid('The body of the Response has been read already.');
      return source.body ?? [];
    }
  }
  const hint = (source as unknown) instanceof Promise ? ' This is a Promise: await it first.' : '';
  throw invalid(`The source must be text, bytes, a Blob, a Response or a stream.${hint}`);
}

/** A part in small pieces, so that no step takes long. */
function* piecesOf(part: unknown): Generator<Bytes> {
  if (typeof part === 'string') {
    const encoder = new TextEncoder();
    for (let at = 0; at < part.length; at += CHUNK) yield encoder.encode(part.slice(at, at + CHUNK));
    return;
  }
  const view = isArrayBuffer(part) ? new Uint8Array(part) : part;
  if (!ArrayBuffer.isView(view)) throw invalid(`A source must give bytes or text, but this one gives ${typeof part}s.`);
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength) as Bytes;
  for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
}

/** The bytes of a source in small chunks, with pauses for the event loop. */
export async function* chunksOf(source: Source, pacer: Pacer): Chunks {
  try {
    for await (const part of partsOf(source)) {
      for (const piece of piecesOf(part)) {
        if (pacer.due()) await pacer.pause();
        yield piece;
      }
    }
  } catch (cause) {
    if (cause instanceof SolverError) throw cause;
    throw new SolverError('file-system', `Reading failed: ${reasonOf(cause)}.`, { cause });
  }
}

/** A stream with its first bytes in view. Leaving a loop over it early does not close it. */
export class Input implements AsyncIterable<Bytes> {
  private ahead?: Bytes;

  private constructor(
    readonly head: Bytes,
    private readonly rest: Chunks,
    readonly reading: Reading,
  ) {
    this.ahead = head;
  }

  static async open(chunks: Chunks, reading: Reading): Promise<Input> {
    const parts: Bytes[] = [];
    let length = 0;
    while (length < CHUNK) {
      const { done, value } = await chunks.next();
      if (done) break;
      parts.push(value.slice());
      length += value.length;
    }
    return new Input(await concatenate(parts, length, reading.pacer), chunks, reading);
  }

  /** The next chunk, to be used before another is asked for; nothing at the end. */
  async borrow(): Promise<Bytes | undefined> {
    const { ahead } = this;
    this.ahead = undefined;
    return ahead ?? (await this.rest.next()).value ?? undefined;
  }

  async next(): Promise<IteratorResult<Bytes, void>> {
    const chunk = await this.borrow();
    return chunk ? { done: false, value: chunk.slice() } : { done: true, value: undefined };
  }

  [Symbol.asyncIterator]() {
    return this;
  }

  /** Reads to the end, which is where a checksum is tested. */
  async drain(): Promise<void> {
    while (await this.borrow());
  }
}

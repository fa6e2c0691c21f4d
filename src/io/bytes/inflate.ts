import { SolverError } from '../../support/error.js';
import { invalid, reasonOf } from '../faults.js';
import { type Bytes, type Chunks, countUnpacked, type Reading } from './input.js';

const PIECE = 2 ** 14;

/** Writes one small piece at a time: Node's `pipeThrough` would queue thousands, and each may grow a thousandfold. */
async function feed(
  chunks: AsyncIterable<Bytes>,
  writer: WritableStreamDefaultWriter<BufferSource>,
  reading: Reading,
): Promise<void> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE) {
      const piece = chunk.subarray(at, at + PIECE);
      reading.packed += piece.length;
      await writer.write(piece);
    }
  }
  await writer.close();
}

/** Decompresses a stream. The platform tests its checksum and notices a missing end. */
export async function* inflate(chunks: AsyncIterable<Bytes>, format: 'gzip' | 'deflate', reading: Reading): Chunks {
  const { readable, writable } = new DecompressionStream(format);
  const reader = readable.getReader();
  const stop = () => reader.cancel().catch(() => {});
  let failure: unknown;
  feed(chunks, writable.getWriter(), reading).catch((error) => {
    failure = error;
    return stop();
  });
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) {
      countUnpacked(reading, step.value.length);
      if (reading.pacer.due()) await reading.pacer.pause();
      yield new Uint8Array(step.value.buffer, step.value.byteOffset, step.value.length);
    }
    if (failure) throw failure;
  } catch (cause) {
    if (cause instanceof SolverError) throw cause;
    const reason = reasonOf(cause instanceof Error && cause.cause ? cause.cause : cause);
    throw invalid(`The compressed data is cut off or damaged (${reason}). Download or copy the file again.`);
  } finally {
    await stop();
  }
}

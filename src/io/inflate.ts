import { SolverError } from '../support/error.js';
import { invalid, MAX_UNPACKED, reasonOf, tooLarge } from './faults.js';
import type { Bytes, Chunks, Reading } from './input.js';

/** Writes one chunk at a time: Node's `pipeThrough` would queue thousands. */
async function feed(chunks: AsyncIterable<Bytes>, writer: WritableStreamDefaultWriter<BufferSource>): Promise<void> {
  for await (const chunk of chunks) await writer.write(chunk);
  await writer.close();
}

/** Decompresses a stream. The platform tests its checksum and notices a missing end. */
export async function* inflate(chunks: AsyncIterable<Bytes>, format: 'gzip' | 'deflate', reading: Reading): Chunks {
  const { readable, writable } = new DecompressionStream(format);
  const reader = readable.getReader();
  const stop = () => reader.cancel().catch(() => {});
  let failure: unknown;
  feed(chunks, writable.getWriter()).catch((error) => {
    failure = error;
    return stop();
  });
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) {
      reading.unpacked += step.value.length;
      if (reading.unpacked > MAX_UNPACKED) {
        throw tooLarge(`The file unpacks to more than the limit of ${MAX_UNPACKED / 2 ** 30} GiB.`);
      }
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

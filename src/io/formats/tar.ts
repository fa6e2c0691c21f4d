// The decoder's strict mode cannot be used: the SuiteSparse collection's archives have stray bytes after their end
// mark, which it refuses. Its other mode passes over a cut, so the lengths are checked here.
import { createTarDecoder } from 'modern-tar';
import { hasCode, SolverError } from '../../support/error.js';
import { type Item, type MemberReader, readMember } from '../arrays/items.js';
import { type Bytes, type Chunks, chunksOf, type Input, type Reading } from '../bytes/input.js';
import { escaped, invalid, reasonOf } from '../faults.js';

const BLOCK = 512;

const damaged = (reason: string) =>
  invalid(`The tar archive is cut off or damaged (${reason}). Download or copy the file again.`);

async function* whole(chunks: Chunks, size: number): Chunks {
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    yield chunk;
  }
  if (length !== size) throw damaged(`a member has ${length} of its ${size} bytes`);
}

/** Reads the members of a tar archive as they stream by. */
export async function readTar(input: Input, reading: Reading, read: MemberReader): Promise<Item[]> {
  let length = 0;
  const stream = new ReadableStream<Bytes>({
    async pull(controller) {
      const { done, value } = await input.next();
      if (done) return controller.close();
      length += value.length;
      controller.enqueue(value);
    },
  });
  const items: Item[][] = [];
  let leastLength = 2 * BLOCK;
  try {
    for await (const { header, body } of stream.pipeThrough(createTarDecoder())) {
      leastLength += BLOCK + BLOCK * Math.ceil(header.size / BLOCK);
      if (header.type !== 'file') await body.cancel();
      else items.push(await readMember(header.name, whole(chunksOf(body, reading.pacer), header.size), read));
    }
  } catch (error) {
    const cause = hasCode(error, 'file-system') ? error.cause : error;
    throw cause instanceof SolverError ? cause : damaged(escaped(reasonOf(cause)));
  }
  if (length % BLOCK !== 0 || !(length >= leastLength)) throw damaged('its end is missing');
  return items.flat();
}

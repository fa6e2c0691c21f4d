import { createTarDecoder } from 'modern-tar';
import { hasCode, SolverError } from '../support/error.js';
import { invalid, reasonOf } from './faults.js';
import { type Bytes, chunksOf, type Input, type Reading } from './input.js';
import { type Item, type MemberReader, readMember } from './items.js';

/** Reads the members of a tar archive as they stream by. */
export async function readTar(input: Input, reading: Reading, read: MemberReader): Promise<Item[]> {
  const stream = new ReadableStream<Bytes>({
    async pull(controller) {
      const { done, value } = await input.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const items: Item[][] = [];
  try {
    for await (const { header, body } of stream.pipeThrough(createTarDecoder({ strict: true }))) {
      if (header.type === 'file') items.push(await readMember(header.name, chunksOf(body, reading.pacer), read));
      else await body.cancel();
    }
  } catch (error) {
    const cause = hasCode(error, 'file-system') ? error.cause : error;
    if (cause instanceof SolverError) throw cause;
    throw invalid(`The tar archive is cut off or damaged (${reasonOf(cause)}). Download or copy the file again.`);
  }
  return items.flat();
}

import { maxNorm } from '../../dense/vector.js';
import { hasCode, SolverError } from '../../support/error.js';
import type { BufferHandle } from '../device-types.js';
import { pack, unpack } from './numbers.js';
import { Readback } from './readback.js';
import { Session, USAGE } from './session.js';
import type { SharedDevice } from './shared-device.js';

const PAIR_BYTES = 8;
const SMALLEST_NORMAL = 2 ** -126;

const invalid = (message: string, cause?: unknown) => new SolverError('invalid-vector', message, { cause });

function check(buffer: BufferHandle, n: number, name: string, usage: number, usageName: string): GPUBuffer {
  if (!(buffer.size >= PAIR_BYTES * n))
    throw invalid(`${name} has ${buffer.size} bytes, and ${n} pairs of f32 need ${PAIR_BYTES * n}.`);
  if (!(buffer.usage & usage)) throw invalid(`${name} must be a buffer with the usage ${usageName}.`);
  return buffer as GPUBuffer;
}

/** Runs a transfer in a session of its own. If the device refuses it and is still sound, the buffer is at fault. */
async function transfer<T>(context: SharedDevice, name: string, work: (session: Session) => Promise<T>): Promise<T> {
  const session = new Session(context);
  try {
    return await work(session);
  } catch (error) {
    const { cause } = error as Error;
    if (!hasCode(error, 'gpu-failure') || !/Validation|TypeError/.test(cause?.constructor.name ?? '')) throw error;
    const reason = (cause as Error).message.trim().split('\n')[0];
    throw invalid(
      `${name} must be a buffer of the solver's \`device\`, neither mapped nor destroyed. ${reason}`,
      cause,
    );
  } finally {
    session.dispose();
  }
}

/** The n numbers in a caller's buffer, which messages call `name`. */
export async function readBuffer(
  context: SharedDevice,
  buffer: BufferHandle,
  n: number,
  name: string,
): Promise<Float64Array> {
  const source = check(buffer, n, name, USAGE.copySource, 'COPY_SRC');
  const [x] = await transfer(context, name, (session) =>
    Readback.once(session, source, PAIR_BYTES * n, (floats) => unpack(floats, 1, 2)),
  );
  const at = x.findIndex((value) => !Number.isFinite(value));
  if (at >= 0) throw invalid(`${name}[${at}] is ${x[at]}.`);
  return x;
}

/** Copies x to a caller's buffer, which messages call `name`. */
export async function writeBuffer(
  context: SharedDevice,
  buffer: BufferHandle,
  x: Float64Array,
  name: string,
): Promise<void> {
  const target = check(buffer, x.length, name, USAGE.copyTarget, 'COPY_DST');
  const largest = maxNorm(x);
  if (!Number.isFinite(Math.fround(largest)) || (largest > 0 && largest < SMALLEST_NORMAL))
    throw invalid(`${name} cannot hold a vector whose largest entry, ${largest}, is outside the range of f32.`);
  await transfer(context, name, (session) => {
    session.write(target, 0, pack([x], x.length, 1, 2));
    return session.verify();
  });
}

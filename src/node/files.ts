// Reading and writing by path. Every error names its file.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, lstatSync, readlinkSync, realpathSync, rmSync, statSync } from 'node:fs';
import { type FileHandle, open, rename, writeFile } from 'node:fs/promises';
import { basename, dirname, extname, isAbsolute, join, sep } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { escaped, located, unsupported } from '../io/faults.js';
import type { Labels } from '../io/model/labels.js';
import type { Note } from '../io/notes.js';
import { readMatrix, type Source } from '../io/read.js';
import { OUTPUT_FORMATS, type OutputFormat, type Writable, writeLabelled, writeVectors } from '../io/write.js';
import { SolverError } from '../support/error.js';
import { clearProgress, showProgress, tell } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const refusal = (message: string, cause?: unknown) => new SolverError('file-system', message, { cause });

/** The system's failure in its own words, such as "no such file or directory". Other errors stay as they are. */
function inPlainWords(error: unknown, action: string): unknown {
  if (!(error instanceof Error && 'errno' in error)) return error;
  return refusal(`cannot be ${action}: ${getSystemErrorMap().get(Number(error.errno))?.[1] ?? error.message}.`, error);
}

/** Every chunk is the same buffer, which the readers allow: a new one each time costs as much as the parsing. */
async function* contentOf(path: string): AsyncGenerator<Uint8Array> {
  let file: FileHandle | undefined;
  try {
    const found = statSync(path);
    if (found.isDirectory()) throw refusal('this is a folder, not a file.');
    file = await open(path);
    const buffer = new Uint8Array(2 ** 20);
    for (let done = 0; ; ) {
      const { bytesRead } = await file.read(buffer);
      if (bytesRead === 0) return;
      showProgress(`reading ${escaped(basename(path))}`, done / found.size);
      done += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } catch (error) {
    throw inPlainWords(error, 'read');
  } finally {
    await file?.close();
  }
}

/** The files that inputs have named. No flag shows them, so they are known only once those have been read. */
const included: string[] = [];

/** The content of a file that an input names. No output will replace it. */
export function includedContent(path: string): Source {
  included.push(path);
  return contentOf(path);
}

/** Streams a file to a reader. */
export async function readFileWith<Result>(path: string, read: (source: Source) => Promise<Result>): Promise<Result> {
  try {
    return await read(contentOf(path));
  } catch (error) {
    throw located(path, error);
  } finally {
    clearProgress();
  }
}

export const readMatrixFile = (path: string) => readFileWith(path, readMatrix);

/** The parts of an argument FILE:VARIABLE. A file that has the whole argument as its name comes first. */
export function placeOf(source: string, variable?: string): { path: string; variable?: string } {
  const [, path, name] = /^(.+):([^:]+)$/.exec(source) ?? [];
  if (path === undefined || existsSync(source) || !existsSync(path)) return { path: source, variable };
  if (variable === undefined || variable === name) return { path, variable: name };
  throw new SolverError('invalid-option', `${source} names the variable ${name}, so ${variable} cannot be taken.`);
}

/** A listener that prints a reader's notes on standard error. */
export const tellAbout =
  (source: string) =>
  ({ level, message }: Note) =>
    tell(`${level}: ${source}: ${message}`);

/** The file that writing to `path` would replace or create, with links followed. Throws if it cannot be written. */
function writableTarget(path: string): string {
  if (path === '') throw refusal('the name of the output is empty.');
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory() || /[\\/]$/.test(path)) throw refusal('this is a folder; name a file in it.');
  if (found && !found.isFile()) throw refusal('the output must be a regular file, not a device or a pipe.');
  if (!statSync(dirname(path), { throwIfNoEntry: false })) throw refusal(`the folder ${dirname(path)} does not exist.`);
  const folder = realpathSync.native(dirname(path));
  if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) {
    // Not normalised: the system takes ".." after a linked folder from where that link leads.
    const link = readlinkSync(path);
    return writableTarget(isAbsolute(link) ? link : folder + sep + link);
  }
  accessSync(folder, constants.W_OK | constants.X_OK);
  if (found) accessSync(path, constants.W_OK);
  return join(folder, basename(path));
}

/** What all names of one file share, links of both kinds included. The file may be one still to be written. */
function identityOf(path: string): string | undefined {
  try {
    const found = statSync(path, { bigint: true, throwIfNoEntry: false });
    return found ? `${found.dev}:${found.ino}` : writableTarget(path);
  } catch {
    return undefined;
  }
}

/** Refuses, before any work is done, an output that cannot be written or that is one of the inputs. */
export function checkOutput(path: string, inputs: string[]): void {
  try {
    const identity = identityOf(writableTarget(path));
    const same = inputs.find((input) => identityOf(input) === identity);
    if (same !== undefined) throw refusal(`the output is also the input ${same}. Choose another name.`);
  } catch (error) {
    throw located(path, inPlainWords(error, 'written'));
  }
}

/** Runs `work`, and removes `path` when it ends or when a signal ends the process. */
async function withScratchFile(path: string, work: () => Promise<void>): Promise<void> {
  const cleanUp = () => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    rmSync(path, { force: true });
  };
  const interrupt = (signal: NodeJS.Signals) => {
    // With another listener the process lives on, and so does the work.
    if (process.listenerCount(signal) > 1) return;
    cleanUp();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.prependListener(signal, interrupt);
  try {
    await work();
  } finally {
    cleanUp();
  }
}

/** Writes a file whole or not at all: the content goes to a file beside it, which then takes its name and mode. */
export async function replaceFile(
  path: string,
  content: string | Uint8Array | Iterable<string | Uint8Array>,
): Promise<void> {
  checkOutput(path, included);
  try {
    const target = writableTarget(path);
    const mode = statSync(target, { throwIfNoEntry: false })?.mode;
    const partial = join(dirname(target), `.${randomUUID()}.partial`);
    await withScratchFile(partial, async () => {
      const file = await open(partial, 'wx', mode);
      try {
        if (mode !== undefined) await file.chmod(mode);
        await writeFile(file, content);
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(partial, target);
    });
  } catch (error) {
    throw located(path, inPlainWords(error, 'written'));
  }
}

/** The format that an output's extension names. Call it early: it throws for any other extension. */
export function outputFormat(path: string, besides?: string): OutputFormat {
  const format = OUTPUT_FORMATS.find((known) => extname(path).toLowerCase() === `.${known}`);
  if (format) return format;
  throw unsupported(
    `${path}: the name of the output must end in ${besides ? `${besides}, ` : ''}.mtx, .npy or .csv, which chooses its format.`,
  );
}

/** With labels, the file is CSV. */
export async function writeVectorsFile(path: string, columns: readonly Writable[], labels?: Labels): Promise<void> {
  await replaceFile(path, labels ? writeLabelled(columns, labels) : writeVectors(columns, outputFormat(path)));
}

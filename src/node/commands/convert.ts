import type { Command } from 'commander';
import { galleryProblem, parseGallery } from '../../gallery/gallery.js';
import type { Dense } from '../../io/arrays/dense.js';
import { Entries } from '../../io/arrays/entries.js';
import { columnsOf, MAX_VECTORS } from '../../io/arrays/vectors.js';
import { note } from '../../io/notes.js';
import { type Case, matrixOf, readCases, readStored } from '../../io/read.js';
import { looksIndexed } from '../../io/tables/matrix.js';
import { type OutputFormat, writeMatrix, writeVectors } from '../../io/write.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { SolverError } from '../../support/error.js';
import { checkOutput, outputFormat, placeOf, readFileWith, replaceFile, tellAbout } from '../files.js';
import { type FileFlags, inputPaths, triangleOption } from '../load.js';

interface Flags extends FileFlags {
  vectors?: boolean;
}

export function addConvert(program: Command): void {
  program
    .command('convert')
    .description('write a matrix or vectors in another format')
    .argument('<in>', 'a file in any format, gallery:helmholtz[:SIZE] or gallery:brake[:SIZE]')
    .argument('<out>', 'the file to write; .mtx, .npy or .csv chooses the format')
    .option('--variable <name>', 'which array to take from a file that holds several')
    .addOption(triangleOption())
    .option('--vectors', "read <in> as --rhs does: a table's columns, or an archive's right-hand side")
    .action(run);
}

async function run(source: string, path: string, flags: Flags): Promise<void> {
  checkOutput(path, inputPaths(source));
  const format = outputFormat(path);
  const content = await load(source, flags, format);
  if (Array.isArray(content)) {
    await replaceFile(path, writeVectors(content, format));
    console.log(`${path}: a full ${content[0].re.length}×${content.length} array`);
  } else {
    await replaceFile(path, writeMatrix(content, format));
    console.log(`${path}: a ${content.rows}×${content.cols} matrix with ${content.values.length} entries`);
  }
}

/** A sparse matrix, or the columns of a full array. */
async function load(source: string, flags: Flags, format: OutputFormat): Promise<CsrMatrix | Case[]> {
  const entry = parseGallery(source);
  if (entry) {
    if (!flags.vectors && flags.variable === undefined) return galleryProblem(entry.name, entry.size).matrix;
    throw new SolverError('invalid-option', `--variable and --vectors are for files, and ${source} is one matrix.`);
  }
  const { path, variable } = placeOf(source, flags.variable);
  const onNote = tellAbout(source);
  if (flags.vectors) return readFileWith(path, (content) => readCases(content, { variable, onNote }));
  const options = { variable, triangle: flags.triangle, onNote };
  return readFileWith(path, async (content) => {
    const data = await readStored(content, options);
    if (data.labels) onNote(note('The rows are written in the order of node and direction, without their labels.'));
    const full = !(data instanceof Entries) && flags.triangle !== 'mirror' && staysFull(data, format);
    return full ? columnsOf(data).map((re) => ({ re })) : (await matrixOf(data, options)).matrix;
  });
}

/** A full array is written in full, unless that table would read back as a list of entries. */
function staysFull(dense: Dense, format: OutputFormat): boolean {
  const fits = !dense.imag && dense.values.length > 0 && dense.cols <= MAX_VECTORS;
  return fits && !(format === 'csv' && looksIndexed(dense) && (dense.cols === 3 || dense.cols !== dense.rows));
}

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.env.MINRES_CG_DATA;
if (folder && !existsSync(join(folder, 'matrices'))) throw new Error(`MINRES_CG_DATA: ${folder} has no matrices/`);

/** Tests on the public matrices are skipped without them: `describe.skipIf(!hasData)`. */
export const hasData = Boolean(folder);

export const dataPath = (...parts) => join(folder ?? '', ...parts);

export async function dataMatrix(name) {
  const { readMatrix } = await import('../../src/io/read.js');
  return readMatrix(readFileSync(dataPath('matrices', `${name}.mtx.gz`)));
}

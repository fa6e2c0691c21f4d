// MATLAB's 7.3 MAT-files, which are HDF5. A struct is a group; so is a sparse array, with its compressed columns in
// jc, ir and data. A full array is a dataset with its dimensions reversed, and a cell array is one of references.
import { Dataset, File, Group, Reference, ready } from 'h5wasm';
import { SolverError } from '../../support/error.js';
import { type Dense, splitParts } from '../arrays/dense.js';
import { type Entries, fromCompressed } from '../arrays/entries.js';
import { type Item, keepingFault } from '../arrays/items.js';
import { isNumberType, numbersOf } from '../bytes/binary.js';
import { type Bytes, countUnpacked, type Reading } from '../bytes/input.js';
import { checkSizes, invalid, unsupported } from '../faults.js';
import { MAX_DEPTH, ROLES } from './matlab.js';

const NUMERIC = /^(double|single|logical|u?int\d+)$/;
/** HDF5's classes of types. */
const [INTEGER, FLOAT, REFERENCE] = [0, 1, 7];
const NUMBERS_AT_ONCE = 2 ** 20;
/** Links may lead in circles. */
const MOST_OBJECTS = 10_000;

const damaged = (cause?: unknown) =>
  new SolverError('invalid-file', 'The MAT-file is cut off or damaged. Save or copy it again.', { cause });

let opened = 0;

class Variables {
  private visited = 0;

  constructor(
    private readonly library: Awaited<typeof ready>,
    private readonly reading: Reading,
  ) {}

  /** The arrays in a variable, named as MATLAB would reach them. The fields of a struct array have no class. */
  async *itemsOf(entity: unknown, name: string, depth: number): AsyncGenerator<Item> {
    if (depth > MAX_DEPTH || !(entity instanceof Group || entity instanceof Dataset)) return;
    if (++this.visited > MOST_OBJECTS)
      throw invalid(`The file has over ${MOST_OBJECTS} variables. Save only those needed.`);
    if (entity instanceof Group && !entity.attrs.MATLAB_sparse) {
      // Names that start with # hold MATLAB's own records.
      for (const key of entity.keys().filter((key) => !key.startsWith('#'))) {
        yield* this.itemsOf(entity.get(key), name === '' ? key : `${name}.${key}`, depth + 1);
      }
    } else if (entity instanceof Dataset && entity.metadata.type === REFERENCE) {
      const references = entity.metadata.total_size > MOST_OBJECTS ? [] : (entity.value as unknown[]);
      for (const [k, reference] of references.entries()) {
        const inner = entity.attrs.MATLAB_class ? `${name}{${k + 1}}` : name.replace(/\.[^.]*$/, `(${k + 1})$&`);
        if (reference instanceof Reference) yield* this.itemsOf(entity.dereference(reference), inner, depth + 1);
      }
    } else yield { name, role: ROLES.get(name), data: await keepingFault(name, () => this.arrayOf(entity)) };
  }

  private async arrayOf(entity: Group | Dataset): Promise<Dense | Entries> {
    const { MATLAB_class: kind, MATLAB_empty: empty, MATLAB_sparse: height } = entity.attrs;
    if (kind && !NUMERIC.test(String(kind.value))) throw unsupported('This variable is not a numeric array.');
    if (entity instanceof Group) {
      const [pointers, indices, stored] = [
        await this.part(entity, 'jc'),
        await this.part(entity, 'ir'),
        await this.part(entity, 'data'),
      ];
      const layout = {
        rows: Number(height.value),
        cols: pointers.values.length - 1,
        complex: stored.imag !== undefined,
      };
      return fromCompressed(
        layout,
        { pointers: pointers.values, indices: indices.values, ...stored },
        this.reading.pacer,
      );
    }
    if (empty) return { rows: 0, cols: 0, values: new Float64Array(0) };
    const shape = entity.shape ?? [];
    if (shape.length > 2) throw unsupported(`The array has ${shape.length} dimensions. Reshape it to two.`);
    const [rows = 1, cols = 1] = shape.toReversed();
    checkSizes(rows, cols, rows * cols);
    return { rows, cols, ...(await this.valuesOf(entity)) };
  }

  /** A sparse array without entries has neither ir nor data. */
  private async part(group: Group, name: string): Promise<Pick<Dense, 'values' | 'imag'>> {
    const dataset = group.keys().includes(name) ? group.get(name) : undefined;
    return dataset instanceof Dataset ? this.valuesOf(dataset) : { values: new Float64Array(0) };
  }

  /** Reads slab after slab, so that the library's own memory stays small. It gives them little-endian. */
  private async valuesOf({ metadata, file_id: file, path }: Dataset): Promise<Pick<Dense, 'values' | 'imag'>> {
    const { library, reading } = this;
    const members = metadata.compound_type?.members ?? [metadata];
    const [{ type, size, signed }] = members;
    const code = type === FLOAT ? `f${size}` : `${signed ? 'i' : 'u'}${size}`;
    const packed = members.length <= 2 && metadata.size === members.length * size;
    if ((type !== INTEGER && type !== FLOAT) || !isNumberType(code) || !packed) {
      throw unsupported('This variable is not a numeric array.');
    }
    const [height = 1, ...inner] = metadata.shape ?? [];
    const width = inner.reduce((product, length) => product * length, 1);
    checkSizes(0, 0, height * width);
    countUnpacked(reading, height * width * metadata.size);
    const numbers = new Float64Array(height * width * members.length);
    const tall = metadata.chunks?.[0] ?? 1;
    const step = tall * Math.ceil(NUMBERS_AT_ONCE / (tall * width));
    for (let from = 0; from < height && width > 0; from += step) {
      const count = [Math.min(step, height - from), ...inner];
      const bytes = count[0] * width * metadata.size;
      const address = library._malloc(bytes);
      if (address === 0) throw new RangeError('HDF5 is out of memory');
      try {
        const [offset, stride] = [count.map((_, k) => (k === 0 ? from : 0)), count.map(() => 1)];
        const slab = [count, offset, stride].map((list) => (metadata.shape?.length ? list.map(BigInt) : null));
        library.get_dataset_data(file, path, slab[0], slab[1], slab[2], BigInt(address));
        numbers.set(
          numbersOf(library.HEAPU8.subarray(address, address + bytes), code, true),
          from * width * members.length,
        );
      } finally {
        library._free(address);
      }
      await reading.pacer.breathe();
    }
    return splitParts(numbers, members.length === 2);
  }
}

export async function readMatlabHdf5(bytes: Bytes, reading: Reading): Promise<Item[]> {
  const library = await ready;
  // By default the library prints its errors, and goes on as if it had read zeros.
  library.activate_throwing_error_handler();
  const path = `/minres-cg-${opened++}.mat`;
  library.FS.writeFile(path, bytes, { canOwn: true } as object);
  reading.packed += bytes.length;
  let file: File | undefined;
  try {
    file = new File(path, 'r');
    const items: Item[] = [];
    for await (const item of new Variables(library, reading).itemsOf(file, '', 0)) items.push(item);
    return items;
  } catch (error) {
    throw error instanceof SolverError || error instanceof RangeError ? error : damaged(error);
  } finally {
    file?.close();
    library.FS.unlink(path);
  }
}

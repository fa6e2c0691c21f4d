import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readMatrix, readSystem } from '../../src/io/read.js';
import { coordinate, harwellBoeing, inChunks, rowsOf, triplets } from '../helpers/formats.js';
import { A, read, refused, vectors } from '../helpers/reading.js';

const market = (kind, ...lines) => `%%MatrixMarket matrix ${kind}\n${lines.join('\n')}\n`;
const general = (...lines) => market('coordinate real general', ...lines);
const symmetric = (...lines) => market('coordinate real symmetric', ...lines);

describe('symmetric Matrix Market files', () => {
  const full = [1, 2, 3, 4].map((i) => [1, 2, 3, 4].map((j) => 10 * Math.max(i, j) + Math.min(i, j)));
  const part = (keep) => coordinate(full.map((row, i) => row.map((value, j) => (keep(i, j) ? value : 0))));

  test.each([
    ['the lower triangle', (i, j) => i >= j],
    ['the upper triangle', (i, j) => i <= j],
    ['both triangles', () => true],
    ['some of each', (i, j) => (i + j === 3 ? i < j : i >= j)],
  ])('%s gives 16 entries, none doubled', async (_, keep) => {
    const matrix = await readMatrix(part(keep).replace('general', 'symmetric'));
    expect(matrix.values).toHaveLength(16);
    expect(rowsOf(matrix)).toEqual(full);
  });

  test('triangles that disagree are refused with both lines', () =>
    refused(read(symmetric('2 2 3', '2 1 5', '% note', '1 1 1', '1 2 6')), /^Line 6: .*\(1, 2\).*line 3/));

  test('skew and Hermitian mirrors have their signs, and their diagonals are checked', async () => {
    expect(await read(market('coordinate real skew-symmetric', '2 2 1', '1 2 3'))).toEqual([
      [0, 3],
      [-3, 0],
    ]);
    const H = await readMatrix(market('array complex hermitian', '2 2', '1 0', '2 3', '4 0'));
    expect([[...H.values], [...H.imag]]).toEqual([
      [1, 2, 2, 4],
      [0, -3, 3, 0],
    ]);
    await refused(read(market('coordinate real skew-symmetric', '2 2 1', '1 1 3')), /Line 3.*must be zero/);
    await refused(read(market('coordinate complex hermitian', '2 2 1', '1 1 3 1')), /Line 3.*must be real/);
  });
});

const utf16 = (text) => Buffer.from(text, 'utf16le');
const SAVED = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'CR CR LF': (text) => text.replaceAll('\n', '\r\r\n'),
  'no last newline': (text) => text.trimEnd(),
  'blank lines': (text) => `\n${text.replaceAll('\n', '\n \n')}`,
  'blanks at the ends of lines': (text) => text.replaceAll('\n', ' \t\n'),
  'a DOS end mark': (text) => `${text}\x1a`,
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  'lower case': (text) => text.toLowerCase(),
  'upper case': (text) => text.toUpperCase(),
  gzip: (text) => gzipSync(text),
};
const EDITED = {
  tabs: (text) => text.replaceAll(' ', '\t'),
  indents: (text) => text.replace(/^/gm, '   '),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'typographic minus signs': (text) => text.replaceAll('-', '−'),
  'one % in the banner': (text) => text.replace('%%', '%'),
  'a Latin-1 comment': (text) => Buffer.from(text.replace('\n', '\n% Müller, 20 °C\n'), 'latin1'),
  'comments after entries': (text) => text.replace(/\d$/gm, '$& % checked'),
};

describe.each([
  ['Matrix Market', coordinate(A), { ...SAVED, ...EDITED }],
  ['triplets', triplets(A), { ...SAVED, ...EDITED }],
  ['CSV triplets', `row,col,value\n${triplets(A, ',')}`, { ...SAVED, ...EDITED }],
  ['a full table', `${A.map((row) => row.join(' ')).join('\n')}\n`, { ...SAVED, ...EDITED }],
  ['Harwell-Boeing', harwellBoeing(A), SAVED],
])('%s', (_, text, changes) => {
  test.each(Object.keys(changes))('with %s reads as if clean', async (name) => {
    expect(await read(changes[name](text))).toEqual(A);
  });
});

describe('numbers', () => {
  test.each([
    ['1.5D+03', 1500],
    ['+.5', 0.5],
    ['5.', 5],
    ['-1d-2', -0.01],
    ['0.25-101', 0.25e-101],
    ['007', 7],
    ['9007199254740993', 9007199254740992],
    ['9007199254740993.0000000001', 9007199254740994],
    ['4.9e-324', 5e-324],
    ['1e-999', 0],
    ['1.7976931348623157e308', Number.MAX_VALUE],
    ['1e0000000001', 10],
    [`0.${'0'.repeat(40)}123`, 1.23e-41],
    [`123${'0'.repeat(40)}`, 1.23e42],
    ['-0', -0],
  ])('%s is %d', async (word, value) => {
    expect(await read(general('1 1 1', `1 1 ${word}`))).toEqual([[value]]);
    expect(await vectors(`1\n${word}\n`)).toEqual([[1, value]]);
  });

  test.each(['NaN', 'inf', '1e999', '1e', '.', '-', '1.2.3', '0x10', '1_000', '5%', '1-2', '#N/A', '1e4294967297'])(
    '%s is refused with its line',
    async (word) => {
      await refused(read(general('1 1 1', `1 1 ${word}`)), /^Line 3: .* is not a finite number/);
      await refused(vectors(`1\n${word}\n`), /^Line 2: .* is not a finite number/);
    },
  );

  test('1,5 is 1.5 or an error that names the decimal comma', async () => {
    await refused(read(general('1 1 1', '1 1 1,5')), /Line 3.*decimal comma/);
    await refused(read('1 1 1,5\n2 2 3\n'), /Line 1.*decimal comma/);
    await refused(read('1,1,1,5\n2,2,3,5\n'), /decimal comma/);
    await refused(vectors('1,5\n2,25\n'), /decimal comma/);
    await refused(vectors('1\n2,5\n'), /decimal comma/);
    await refused(vectors('b\n1,5\n2,25\n'), /decimal comma/);
    expect(await read('1;1;1,5\n2;2;3\n')).toEqual([
      [1.5, 0],
      [0, 3],
    ]);
    expect(await vectors('1,5;2,25;3\n')).toEqual([[1.5, 2.25, 3]]);
  });
});

describe('faults', () => {
  test.each([
    [general('2 2 2', '1 1 1', '0 1 1'), /^Line 4: the row index is 0, but indices start at 1/],
    ['1 1 1\n\n2 0 1\n', /^Line 3: the column index is 0, but indices start at 1/],
    [general('2 2 1', '1 3 1'), /^Line 3: the column index is 3, but the matrix has 2 columns/],
    [general('2 2 1', '1.5 1 1'), /whole numbers/],
    [general('2 2 3', '1 1 1', '2 2 1'), /promises 3 entries, but the file has 2/],
    [general('2 2 1', '1 1 1', '2 2 1'), /promises 1 entries, but the file has 2/],
    [general('2 2 2', '1 1 1', '2 2').trimEnd(), /^Line 4.*cut off, after 1 of 2/],
    [general('2 2 1', '1 1 1 0'), /^Line 3: expected 3 numbers, but found 4/],
    [general('1 1 2', '1 1 1e308', '1 1 1e308'), /row 1, column 1.*Infinity/],
    [general('% nothing more'), /ends before/],
    [symmetric('2 3 0'), /must be square/],
    [market('array real general', '2 2', '1 2', '3 4'), /^Line 3: expected 1 number, but found 2/],
    [market('coordinate real symetric', '1 1 0'), /"symetric" in place of/],
    ['3 3 2\n1 1 5\n3 3 6\n', /banner is missing/],
    ['1 2 3\n2 1 4\n3 4 1\n', /may be a full 3×3 matrix/],
    [harwellBoeing(A).slice(0, -5), /cut off/],
    [gzipSync(coordinate(A)).subarray(0, -12), /cut off/],
    [gzipSync(coordinate(A)).subarray(0, -1), /cut off/],
  ])('bad file %# is refused with its cause', (file, message) => refused(read(file), message));

  test('a line far into a file is named, however the chunks and line ends fall', async () => {
    const lines = Array.from({ length: 30_000 }, (_, k) => (k % 7000 === 1 ? '% note' : `${k + 1} 1 0.5`));
    const file = general('30000 1 30000', ...lines, '0 1 1').replaceAll('\n', '\r\n');
    for (const size of [1, 1001, 2 ** 20]) await refused(read(inChunks(file, size)), /^Line 30003: the row index/);
  });

  test.each([
    general('1000000000000 1000000000000 1', '1 1 1'),
    general('5 5 1000000000000', '1 1 1'),
    general('90000000 90000000 1', '1 1 1'),
    market('array real general', '1000000 1000000', '1'),
    '1 1 1\n1000000000000 1 1\n',
    harwellBoeing(A).replace(/(RRA +)4/, '$11000000000000'),
  ])('a huge promise is refused, with nothing large allocated (%#)', async (file) => {
    const before = process.memoryUsage().arrayBuffers;
    await refused(readMatrix(file), /limit/, 'too-large');
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 22);
  });

  test('a promise within the limits allocates nothing either', async () => {
    const before = process.memoryUsage().arrayBuffers;
    await refused(readMatrix(general('90000000 90000000 400000000', '1 1 1')), /promises 400000000 entries/);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 22);
  });
});

describe('vectors', () => {
  test.each([
    '1.5\n-2\n300\n',
    '1.5 -2 300',
    '1.5,-2,300\n',
    '1.5, -2, 300,\n',
    '1.5;-2;300',
    '1,5;-2;300',
    '1.5\t-2\t300\r\n',
    'b\n1.5\n-2\n300\n',
    'Load case 1\n\nforce (N)\n1.5\n-2\n300\n',
    'x1,x2,x3\n1.5,-2,300\n',
    '# b\n1.5\n-2\n3e2\n',
    '"b"\n"1.5"\n"-2"\n"300"\n',
    'sep=;\n1,5;-2;300\n',
    ',0\n0,1.5\n1,-2\n2,300\n',
    '"","x"\n"1",1.5\n"2",-2\n"3",300\n',
    'node;load\n1;1,5\n2;-2\n3;300\n',
    '1.5,,\n-2,,\n300,,\n,,\n',
    market('array real general', '1 3', '1.5 -2 300'),
    '%%MatrixMarket vector coordinate real general\n3 3\n3 300\n1 1.5\n2 -2\n',
  ])('%j is the same vector', async (text) => {
    expect(await vectors(text)).toEqual([[1.5, -2, 300]]);
    expect(await vectors(text, { length: 3 })).toEqual([[1.5, -2, 300]]);
  });

  test('columns are several vectors, and a very long row is one', async () => {
    expect(await vectors('1 2 3\n4 5 6\n')).toEqual([
      [1, 4],
      [2, 5],
      [3, 6],
    ]);
    const long = Array.from({ length: 40_000 }, (_, k) => k / 8);
    expect(await vectors(long.join(','))).toEqual([long]);
  });

  test('a wrong length, a gap and a complex value are refused', async () => {
    await refused(vectors('1\n2\n', { length: 3 }), /2×1.*length 3/, 'invalid-vector');
    await refused(vectors('1 2 3\n4 5 6\n', { length: 3 }), /columns, not rows/, 'invalid-vector');
    await refused(vectors('1,,3\n'), /field 2 is empty/);
    await refused(vectors('NaN\n2\n3\n'), /Line 1/);
    await refused(vectors(market('array complex general', '1 1', '1 2')), /complex/, 'unsupported-format');
  });
});

describe('Harwell-Boeing', () => {
  const file = (type, format, values) =>
    `title\n 3 1 1 1\n${type} 2 2 3 0\n(3I1) (3I1) ${format}\n134\n122\n${values}\n`;

  test.each([
    ['(3F5.2)', '  150 -2.5  300'],
    ['(1P3F5.1)', ' 15.0-25.0 30.0'],
    ['(1P,3E9.2)', ' 1.50E+00-2.50E+00 3.00E 00'],
    ['(3(1X,E8.2))', '  .15+001 -.25+001  .30+001'],
    ['(3E25.16)', '1.5E+00 -2.5E+00 3.0E+00'],
  ])('%s reads %j as Fortran does', async (format, values) => {
    expect(await read(file('rsa', format, values))).toEqual([
      [1.5, -2.5],
      [-2.5, 3],
    ]);
  });

  test('the right-hand side comes with the matrix', async () => {
    const { matrix, rhs } = await readSystem(harwellBoeing(A, [1, -2, 3, -4]));
    expect([rowsOf(matrix), [...rhs[0]]]).toEqual([A, [1, -2, 3, -4]]);
  });

  test('an elemental matrix is named as such', () =>
    refused(read(file('rse', '(3F5.2)', '')), /elemental.*assembled/, 'unsupported-format'));
});

describe('sources', () => {
  const text = coordinate(A);
  const bytes = new TextEncoder().encode(text);

  test.each([
    ['an ArrayBuffer', () => bytes.buffer],
    ['a view into a larger buffer', () => Buffer.from(`xx${text}xx`).subarray(2, -2)],
    ['a Blob', () => new Blob([bytes])],
    ['a Response', () => new Response(bytes)],
    ['a ReadableStream', () => new Blob([gzipSync(bytes)]).stream()],
    ['single bytes in one buffer', () => inChunks(bytes, 1)],
  ])('%s', async (_, source) => expect(await read(source())).toEqual(A));

  test('mistakes of the caller are named', async () => {
    await refused(read('data/A.mtx'), /looks like a path/);
    await refused(read(Promise.resolve(text)), /await it/);
    await refused(read(new Response('Not found', { status: 404 })), /404/);
    await refused(read(text, { name: 'A' }), /no option "name"/, 'invalid-option');
  });

  test('an abort ends an endless file and closes its source', async () => {
    const controller = new AbortController();
    let close = () => {};
    const closed = new Promise((resolve) => {
      close = resolve;
    });
    function* endless() {
      try {
        yield general('9 9 400000000');
        for (let k = 0; ; k++) {
          if (k === 50) controller.abort();
          yield '1 1 1\n'.repeat(1000);
        }
      } finally {
        close();
      }
    }
    await refused(read(endless(), { signal: controller.signal }), /aborted/, 'aborted');
    await closed;
  });

  test('files read at the same time do not mix', async () => {
    const columns = [1, 2, 3].map((step) => Array.from({ length: 30_000 }, (_, k) => step * k));
    const results = await Promise.all(columns.map((column) => vectors(inChunks(column.join('\n'), 999))));
    expect(results.flat()).toEqual(columns);
  });
});

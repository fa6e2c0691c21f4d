type Address = number;
/** 1 or 0. */
type Flag = number;
export type CsrAddresses = [rowPtr: Address, colIdx: Address, values: Address];
export type DiagonalAddresses = [slicePtr: Address, columns: Address, entries: Address, main: Address];

/** The exports of wasm/backend/cpu.ts, where they are described. */
export interface Kernels {
  stepBytes(parts: number): number;
  stripBytes(parts: number): number;
  setCombine(step: Address, y: Address, terms: number, running: number): void;
  setTerm(step: Address, term: number, x: Address, c0: number, c1: number, c2: number, c3: number): void;
  setSwap(step: Address, x: Address, y: Address, running: number): void;
  setDot(step: Address, x: Address, y: Address): void;
  setRows(step: Address, x: Address, y: Address, rows: number, single: Flag, ...A: CsrAddresses): void;
  setDiagonals(step: Address, x: Address, y: Address, rows: number, single: Flag, ...A: DiagonalAddresses): void;
  setPermute(step: Address, x: Address, y: Address, rows: number, order: Address): void;
  pass(
    part: number,
    thread: number,
    parts: number,
    mostParts: number,
    steps: Address,
    count: number,
    rows: number,
    lanes: number,
    strips: Address,
  ): void;
  dotOf(step: Address, parts: number, which: number): number;

  scaleRows(...args: [rows: number, ...CsrAddresses, row: Address, column: Address]): number;
  isSingleOffDiagonal(n: number, ...A: CsrAddresses): Flag;
  packDiagonals(...args: [n: number, ...CsrAddresses, entryBytes: number, ...DiagonalAddresses]): number;

  roundEntries(part: number, thread: number, parts: number, count: number, doubles: Address, singles: Address): void;
  multiplyTiles(
    part: number,
    thread: number,
    ranges: Address,
    starts: Address,
    tilePtr: Address,
    columns: Address,
    entries: Address,
    single: Flag,
    mirrored: Flag,
    lanes: number,
    x: Address,
    y: Address,
  ): void;

  basisProduct(
    part: number,
    thread: number,
    parts: number,
    expanding: Flag,
    rows: number,
    lanes: number,
    V: Address,
    count: number,
    x: Address,
    c: Address,
    stride: number,
  ): void;

  factorBytes(): number;
  setFactor(factor: Address, rowOrder: Address, columnOrder: Address, diagonal: Address, coupling: Address): void;
  setTriangle(factor: Address, upper: Flag, ...triangle: CsrAddresses): void;
  solve1(n: number, factor: Address, work: Address, x: Address, y: Address): void;
  solve4(part: number, thread: number, parts: number, n: number, factor: Address, work: Address, x: Address): void;
  collect4(parts: number, n: number, factor: Address, work: Address, y: Address): void;
}

// The cases and iteration counts of Manguoğlu and Mehrmann, "A robust iterative scheme for symmetric indefinite systems".

/** A total of iterations, or how the method failed: † at the limit, ‡ by stagnation, ∗ by breakdown. */
export type Total = number | '†' | '‡' | '∗';
/** Outer iterations, and the mean of the inner ones. */
export type Nested = [outer: number, meanInner: number];

export interface Published {
  /** By the contender's label. */
  totals: Record<string, Total>;
  nested: Record<string, Nested>;
}

export interface Case {
  name: string;
  /** The matrix's name in the SuiteSparse Matrix Collection. */
  matrix: string;
  /** The system's matrix is A − shift·I. */
  shift: number;
  n: number;
  negative: number;
  /** Where the paper's ILU(0) meets a zero pivot, it takes MILU(1e-2). */
  lu: 'ilu0' | 'milu';
  ilu: Published;
  ildl: Published;
}

/** Name, n, negative eigenvalues; then MINRES-CG with ILU, MINRES-CG* with ILU, and MINRES-CG with ILDLᵀ. */
const NESTED: [string, number, number, Nested, Nested, Nested][] = [
  ['bcsstm10', 1086, 54, [4, 650.5], [4, 470], [4, 10.5]],
  ['bcsstm27', 1224, 31, [5, 3186.4], [4, 1339.5], [4, 2127]],
  ['nasa1824', 1824, 20, [4, 455.3], [4, 309.3], [4, 19.5]],
  ['meg4', 5860, 54, [16, 18.6], [4, 1.5], [2, 1.5]],
  ['benzene', 8219, 2, [3, 24.3], [3, 22.7], [3, 7.7]],
  ['Si10H16', 17077, 41, [4, 831], [4, 893.5], [4, 72]],
  ['Si5H12', 19898, 6, [4, 53.8], [4, 47.3], [4, 17.3]],
  ['SiO', 33401, 8, [4, 50.5], [4, 48.8], [4, 18]],
  ['SiO-0.25', 33401, 16, [4, 259], [4, 141.8], [4, 24.8]],
  ['SiO-0.5', 33401, 26, [4, 94.3], [4, 80], [4, 43.3]],
  ['SiO-0.75', 33401, 41, [4, 179.5], [4, 184], [4, 116.3]],
];

const LABELS = ['minres-cg', 'gmres(20)', 'gmres(40)', 'gmres(60)', 'gmres(120)', 'fgmres(120)', 'bicgstab', 'minres'];

const ILU_TOTALS: Record<string, Total[]> = {
  bcsstm10: [2642, '‡', '‡', 720, 80, 826, 443.5],
  bcsstm27: [15932, '†', '†', '†', '†', '†', '†'],
  nasa1824: [1821, '†', 4014, 870, 438, 552, 483],
  meg4: [297, 100, 38, 38, 38, 85, '∗'],
  benzene: [73, 104, 41, 41, 41, 61, 37.5],
  Si10H16: [3324, '†', '†', '†', '†', '†', 6956.5],
  Si5H12: [215, 6939, 338, 134, 80, 200, 108.5],
  SiO: [202, 2105, 215, 78, 80, 110, 114],
  'SiO-0.25': [1036, '†', '†', '†', '†', '†', 2109.5],
  'SiO-0.5': [377, 9840, 1911, 719, 231, 349, 621.5],
  'SiO-0.75': [718, '†', 2033, 1164, 536, 689, 1007],
};

const ILDL_TOTALS: Record<string, Total[]> = {
  bcsstm10: [42, 10, 10, 10, 10, 22, 8.5, 37],
  bcsstm27: [8500, '†', '†', '†', '†', '†', '†', '‡'],
  nasa1824: [78, 31, 23, 23, 23, 74, 32, 48],
  meg4: [3, 1, 1, 1, 1, 1, 0.5, 2],
  benzene: [23, 9, 9, 9, 9, 14, 4.5, 12],
  Si10H16: [288, 132, 53, 42, 42, 81, 49.5, 1192],
  Si5H12: [69, 17, 17, 17, 17, 32, 11.5, 34],
  SiO: [72, 17, 17, 17, 17, 32, 11.5, 51],
  'SiO-0.25': [99, 63, 31, 31, 31, 54, 40.5, 80],
  'SiO-0.5': [173, 240, 42, 41, 41, 85, 72, 355],
  'SiO-0.75': [466, 239, 73, 52, 52, 79, 85, 1670],
};

const labelled = (totals: Total[]) => Object.fromEntries(totals.map((total, k) => [LABELS[k], total]));

export const CASES = NESTED.map(([name, n, negative, plain, improved, withIldl]): Case => {
  const [matrix, shift = 0] = name.split('-');
  return {
    name,
    matrix,
    shift: Number(shift),
    n,
    negative,
    lu: name === 'meg4' ? 'milu' : 'ilu0',
    ilu: { totals: labelled(ILU_TOTALS[name]), nested: { 'minres-cg': plain, 'minres-cg-smw': improved } },
    ildl: { totals: labelled(ILDL_TOTALS[name]), nested: { 'minres-cg': withIldl } },
  };
});

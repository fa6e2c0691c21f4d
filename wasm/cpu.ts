// The CPU backend's kernels. A vector with four lanes keeps the four numbers of each row together.
export { expand1, expand4, project1, project4 } from './cpu/basis';
export { multiply1, multiply4 } from './cpu/csr';
export { multiplyDiagonals, packDiagonals } from './cpu/diagonals';
export { pass } from './cpu/pass';
export { solve1, solve4 } from './cpu/triangular';

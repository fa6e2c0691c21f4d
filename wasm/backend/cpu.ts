// The CPU backend's kernels. A vector with four lanes keeps the four numbers of each row together.
export { basisProduct } from './cpu/basis';
export { scaleRows } from './cpu/csr';
export { isSingleOffDiagonal, packDiagonals } from './cpu/diagonals';
export { pass, stripBytes } from './cpu/pass';
export { dotOf, setCombine, setDiagonals, setDot, setPermute, setRows, setSwap, setTerm, stepBytes } from './cpu/step';
export { multiplyTiles, roundEntries } from './cpu/tiles';
export { collect4, factorBytes, setFactor, setTriangle, solve1, solve4 } from './cpu/triangular';

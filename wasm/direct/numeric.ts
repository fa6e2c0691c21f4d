// The complete LDLᵀ and its solves.

export * from './entries';
export { provide } from './pool';
export { multipliesPairs } from './rounded';
export * from './setup';
export * from './solve';
export * from './supernodes';
export { work } from './workers';

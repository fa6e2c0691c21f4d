// The complete LDLᵀ and its solves.

export { provide } from './pool';
export * from './setup';
export * from './solve';
export * from './supernodes';
export { work } from './workers';

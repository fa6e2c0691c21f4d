// The complete LDLᵀ: its analysis, and the multifrontal method of Duff and Reid, ACM TOMS 9 (1983).
export { advance, begin, extend, shortfall, step } from './direct/multifrontal';
export { beginOutput, output } from './direct/output';
export { entries, negativePivots, replacedPivots } from './direct/pivoting';
export { beginAnalysis, countColumns, formFronts, growTree, postorder } from './direct/symbolic';

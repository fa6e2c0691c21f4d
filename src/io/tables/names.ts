// What the names of a table's columns mean. They are in lower case, without units in brackets.

const NUMBER = String.raw`[ _.-]*(ind|idx|index|id|no|nr|num|number|label|#)?\.?`;
const numbering = (stems: string) => new RegExp(`^(${stems})s?${NUMBER}$`);

export const ROW = numbering('i|row');
export const COLUMN = numbering('j|col|column');
export const NODE = numbering('node|nid|grid|joint|point|vertex|knoten|noeud|nodo');
export const DIRECTION = numbering('direction|dir|dof|component|comp');
/** pandas leaves the name of its index empty, and reads that back as "Unnamed: 0". */
export const INDEX = numbering('|unnamed: 0|row|eq|eqn|equation|unknown|entry|line|dof');
export const LOAD = /^(rhs|load|force|case|lc|value|[bfpux][xyz]?($|[\d_ ]))/;
export const AXES = ['x', 'y', 'z'].map(
  (axis) => new RegExp(`^((coord|coordinate|pos|position)[ _.-]?)?${axis}([ _.-]?(coord|coordinate|mm|cm|m|in))?$`),
);

export const isKnownName = (name: string) =>
  name !== '' && [ROW, COLUMN, NODE, DIRECTION, INDEX, ...AXES].some((kind) => kind.test(name));

export const indexOfName = (names: string[], kind: RegExp) => names.findIndex((name) => kind.test(name));

/** A line of names as they are compared. */
export const normalised = (text: string) => text.toLowerCase().replace(/(?<=\w) ?(\([^(),;]*\)|\[[^[\],;]*\])/g, '');

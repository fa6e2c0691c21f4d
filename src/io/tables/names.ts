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
/** A part of a complex vector: `re`, `imag2`, `b_real`. The groups are what stands before it, the part, and what follows. */
export const PART = /^(.*[ _.-]|)(re|real|im|imag|imaginary)(\d*|[ _.-].*)$/;
export const AXES = ['x', 'y', 'z'].map(
  (axis) => new RegExp(`^((coord|coordinate|pos|position)[ _.-]?)?${axis}([ _.-]?(coord|coordinate|mm|cm|m|in))?$`),
);

export const isKnownName = (name: string) =>
  name !== '' && [ROW, COLUMN, NODE, DIRECTION, INDEX, ...AXES].some((kind) => kind.test(name));

export const indexOfName = (names: string[], kind: RegExp) => names.findIndex((name) => kind.test(name));

/** A line of names as they are compared. */
export const normalised = (text: string) => text.toLowerCase().replace(/(?<=\w) ?(\([^(),;]*\)|\[[^[\],;]*\])/g, '');

/** The names that programs give the directions 1 to 6, and then others, which are numbered as in Abaqus. */
const DIRECTION_WORDS = [
  ...['x', 'y', 'z'].map((axis, k) => new RegExp(`^([uftd]?${axis}|[uft]${k + 1})$`, 'i')),
  ...['x', 'y', 'z'].map((axis, k) => new RegExp(`^((r|rot|dr|m)${axis}|(r|ur|m)${k + 1})$`, 'i')),
  ...['warp', 'pres', 'volt', 'mag', 'temp'].map((word) => new RegExp(`^${word}$`, 'i')),
];

/** A cell with the number of the direction that it names, if it names one, such as Z or UX. */
export const asDirection = (word: string) => String(DIRECTION_WORDS.findIndex((kind) => kind.test(word)) + 1 || word);

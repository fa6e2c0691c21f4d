// The shapes of the elements of Abaqus and CalculiX.

export interface CellShape {
  /** Its number in VTK. */
  vtk: number;
  /** For each of VTK's points, its place among the element's nodes. */
  order: number[];
  /** The corners of each face among those points. A line is one face of two corners. */
  faces: number[][];
}

const inOrder = (count: number) => [...Array(count).keys()];
const facesOf = (text: string) => text.split(' ').map((face) => [...face].map(Number));
const shape = (vtk: number, order: number | number[], faces: string): CellShape => ({
  vtk,
  order: typeof order === 'number' ? inOrder(order) : order,
  faces: facesOf(faces),
});

const TETRAHEDRON = '021 013 123 203';
const WEDGE = '012 354 0341 1452 2530';
const BRICK = '0321 4567 0154 1265 2376 3047';

export const VERTEX = shape(1, 1, '0');
export const QUADRILATERAL = shape(9, 4, '0123');
const LINE = shape(3, 2, '01');
const CURVE = shape(21, [0, 2, 1], '02 21');

/** By their number of nodes. VTK's wedge turns the other way. */
const SOLIDS: Record<string, CellShape> = {
  4: shape(10, 4, TETRAHEDRON),
  5: shape(14, 5, '0321 014 124 234 304'),
  6: shape(13, [0, 2, 1, 3, 5, 4], WEDGE),
  8: shape(12, 8, BRICK),
  10: shape(24, 10, TETRAHEDRON),
  15: shape(26, [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13], WEDGE),
  20: shape(25, 20, BRICK),
};
const SURFACES: Record<string, CellShape> = {
  3: shape(5, 3, '012'),
  4: QUADRILATERAL,
  6: shape(22, 6, '012'),
  8: shape(23, 8, '0123'),
  9: shape(28, 9, '0123'),
};

/** The first group of each pattern tells the shapes of a family apart. */
const FAMILIES: [type: RegExp, shapes: Record<string, CellShape>][] = [
  [/^(?:[AD]?C3D|F3D|SC|CSS|COH3D)(\d+)/, SOLIDS],
  [/^(?:STRI|D?S|M3D|R3D|CP[SE]G?|D?CAX|[AD]C2D)(\d)/, SURFACES],
  [/^(?:B|PIPE)[23](\d)/, { 1: LINE, 2: CURVE, 3: LINE }],
  [/^T[23]D(\d)/, { 2: LINE, 3: CURVE }],
  [/^(?:SPRING|DASHPOT|GAP|CONN[23]D)(\w)/, { 1: VERTEX, 2: LINE, A: LINE, U: LINE }],
  [/^(MASS|ROTARYI)/, { MASS: VERTEX, ROTARYI: VERTEX }],
];

export function shapeOf(type: string): CellShape | undefined {
  const [pattern, shapes] = FAMILIES.find(([family]) => family.test(type)) ?? [];
  return shapes?.[pattern?.exec(type)?.[1] ?? ''];
}

/** Whether all the unknowns of such an element are at the deck's own nodes. */
export const hasNoInternalNodes = (type: string) => /^C3D\d+R?$/.test(type);

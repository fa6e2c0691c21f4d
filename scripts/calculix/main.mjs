// Compares the command with CalculiX, and has meshio read its .vtu files: npm run test:calculix [-- PART | DECK…]
// It needs Debian's calculix-ccx, calculix-ccx-test and python3-meshio.
import { checkFrequencies } from './frequencies.mjs';
import { checkLoads } from './loads.mjs';

const names = process.argv.slice(2);
const decks = names.filter((name) => !['loads', 'frequencies'].includes(name));
if (names.length === 0 || names.includes('loads')) checkLoads();
if (names.length === 0 || names.some((name) => name !== 'loads')) checkFrequencies(decks);

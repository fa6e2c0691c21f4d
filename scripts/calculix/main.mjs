// Compares the command with CalculiX, and has meshio read its .vtu files: npm run test:calculix [-- PART | DECK…]
// It needs Debian's calculix-ccx, calculix-ccx-test and python3-meshio.
import { checkBuckling } from './buckling.mjs';
import { checkFrequencies } from './frequencies.mjs';
import { checkLoads } from './loads.mjs';
import { checkReport } from './report.mjs';

const PARTS = {
  loads: checkLoads,
  buckling: checkBuckling,
  report: checkReport,
  frequencies: () => checkFrequencies([]),
};

const names = process.argv.slice(2);
const decks = names.filter((name) => !(name in PARTS));
for (const [name, check] of Object.entries(PARTS)) if (names.length === 0 || names.includes(name)) check();
if (decks.length > 0) checkFrequencies(decks);

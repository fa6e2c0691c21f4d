// The finite-element models, beside MUMPS and PARDISO at their best settings for a solid. Every run is a first call.
import { ABSENT, loadModel } from '../models.js';
import { withProblem } from '../peers/driver.js';
import { checked, entrantOf } from '../peers/peers.js';
import { firstRuns } from '../peers/rounds.js';
import { factorSettings, isInstalled } from '../peers/settings.js';
import { shown, type Table } from '../table.js';
import { finished, type Lineup, type Options, ourInvocation, writeCoordinates } from './ours.js';
import { type Standing, standingCells, standingColumns, standingNote, winner } from './race.js';
import { randomSides } from './systems.js';

const USES = { 'no options': {}, 'their coordinates': { coordinates: true } } satisfies Record<string, Options>;

/** A table for each use, from the medians of so many rounds. */
export async function solidTables(
  names: string[],
  uses: (keyof typeof USES)[],
  rounds: number,
  { peers, engines }: Lineup,
): Promise<Table[]> {
  const tables = uses.map((use) => ({ use, rows: [] as string[][], standings: [] as Standing[] }));
  const own = uses.flatMap((use) => engines.map(({ path }) => ourInvocation(USES[use], path)));
  const entrants = (peers ? factorSettings('real').solid : []).filter(isInstalled).map((setting) => entrantOf(setting));
  for (const name of names) {
    const model = await loadModel(name);
    if (!model) {
      for (const { rows } of tables) rows.push(shown([name, ABSENT]));
      continue;
    }
    const A = model.shifted();
    const B = randomSides(A.rows, 1);
    const runs = await withProblem(A, B, async (folder) => {
      writeCoordinates(folder, model.coordinates);
      return (await firstRuns(folder, [...own, ...entrants], rounds)).map((run) => checked(run, A, B));
    });
    const peer = winner(entrants, runs.splice(own.length));
    for (const { rows, standings } of tables) {
      const standing = { ours: runs.splice(0, engines.length).map(finished), peer };
      const memory = peer ? (standing.ours[0].peakBytes / peer.run.peakBytes).toFixed(2) : '-';
      standings.push(standing);
      rows.push(shown([name, `${A.rows}`, ...standingCells(standing), memory]));
    }
  }
  return tables.map(({ use, rows, standings }) => ({
    title: `Finite-element models, with ${use}`,
    columns: ['Model', 'n', ...standingColumns(engines), "Peak memory ÷ peer's"],
    rows,
    note: standingNote(standings, engines),
  }));
}

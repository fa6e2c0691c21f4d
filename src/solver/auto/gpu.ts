// Which backend each choice runs on, and in what form.
import { METHOD_TABLE } from '../../krylov/table.js';
import type { Facts, PreconditionerKind } from '../../precond/preconditioner.js';
import { PRECONDITIONER_KINDS } from '../../precond/table.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { SolverError } from '../../support/error.js';
import { NOMINAL_SPEEDS, POLYNOMIAL_GAIN, SINGLE_RTOL, WORTH_A_LOOK } from '../../support/heuristics.js';
import { ON_CPU, ON_GPU } from '../devices.js';
import type { Settings } from '../options.js';
import { type Choice, type Placed, recipeKey } from '../plan.js';
import { givenRecipe } from './given.js';
import { expectedSeconds, type Pair, scheduledSeconds } from './gpu-costs.js';
import { type DeviceSituation, factorOnDevice, withDeviceSetUp } from './on-device.js';
import type { Speeds } from './speeds.js';

/** With this much work for the host, the method's kernels are compiled meanwhile. */
const MANY_ENTRIES = 5e5;

/** What a choice of backend rests on. */
export interface Situation extends DeviceSituation {
  settings: Settings;
  facts: Facts;
  /** The right-hand sides so far. */
  count: number;
  /** The complete factor is needed anyway. */
  wantsInertia?: boolean;
  /** The recipe that lies ready on the device, by its key. */
  inHand?: string;
}

type Workload = Pick<Situation, 'devices' | 'facts' | 'count'>;

/** The speeds, if the choice of backend is free, there is hardware, and the first choice is work enough to ask. */
async function measure(choices: Pair[], { devices, facts, count }: Workload): Promise<Speeds | undefined> {
  const worthALook =
    expectedSeconds(choices[0], facts, count, NOMINAL_SPEEDS).cpu > WORTH_A_LOOK[devices.isOpen ? 'open' : 'closed'];
  return devices.isFree && worthALook
    ? devices.speeds(choices.some(({ recipe }) => recipe.traits.factorises))
    : undefined;
}

function isFaster(choice: Pair, { facts, count }: Workload, speeds: Speeds): boolean {
  const { cpu, gpu } = expectedSeconds(choice, facts, count, speeds);
  return gpu < cpu;
}

/** Prices a plan again once it lies on the GPU, by the dispatches and bytes of its real product and preconditioner. */
function priceCheck(plan: Placed, { facts, count }: Workload, speeds: Speeds): Placed['checkPrice'] {
  return async (backend, operators) => {
    const space = backend.workspace(1);
    const [x, y] = [space.vector(), space.vector()];
    const work = await backend.tally?.(async () => {
      for (const operator of operators) await operator?.apply(x, y);
    });
    space.dispose();
    if (!work) return;
    const { cpu, gpu } = scheduledSeconds(plan, work, facts, count, speeds);
    if (gpu <= cpu) return;
    const schedule = `With ${plan.recipe.label}, its schedule has ${work.dispatches} dispatches an iteration`;
    throw new SolverError('gpu-limit', `${schedule}, which would take ${(gpu / cpu).toFixed(1)} times as long.`);
  };
}

/** Whether the GPU, as measured, beats the CPU at one choice. */
export async function gpuWins(choice: Pair, workload: Workload): Promise<boolean> {
  const speeds = await measure([choice], workload);
  return speeds !== undefined && isFaster(choice, workload, speeds);
}

/** Whether each diagonal entry clearly outweighs the rest of its row, so that A is well conditioned once scaled. */
function isDominant({ rows, rowPtr, colIdx, values }: CsrMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    let margin = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) margin += (colIdx[p] === i ? 0.95 : -1) * Math.abs(values[p]);
    if (!(margin > 0)) return false;
  }
  return true;
}

/** Plain f32 must restart after every few digits. That costs iterations, unless convergence is fast from the start. */
function singleWins({ method }: Choice, { problem, settings }: Situation): boolean {
  if (settings.method !== 'auto' || method !== 'minres' || settings.precision !== 'auto' || !problem.matrix)
    return false;
  return settings.rtol >= SINGLE_RTOL || isDominant(problem.matrix);
}

/** The first choice without its factor, if that is ours to drop and the method is safe without. */
function withoutFactor(first: Choice, { settings, facts, count }: Situation, speeds: Speeds): Choice | undefined {
  const method = settings.method === 'auto' && !settings.eigenpairs ? 'minres' : first.method;
  const isFactor = first.recipe.ordering !== undefined || first.recipe.traits.exact;
  if (!isFactor || !facts.regularDiagonal || !METHOD_TABLE[method].definite || givenRecipe(settings, true)) return;
  const reason = 'iterations without a factor suit a GPU';
  const using = (kind: PreconditionerKind) => ({ ...first, method, recipe: kind({}), reason });
  if (settings.scaling === 'none') return using(PRECONDITIONER_KINDS.jacobi);
  const [plain, polynomial] = [using(PRECONDITIONER_KINDS.none), using(PRECONDITIONER_KINDS.polynomial)];
  const seconds = (choice: Choice) => expectedSeconds(choice, facts, count, speeds).gpu;
  // What a polynomial saves is the work between products, and only a subspace makes that much.
  return METHOD_TABLE[method].subspace && POLYNOMIAL_GAIN * seconds(polynomial) < seconds(plain) ? polynomial : plain;
}

/** A choice in few colours, and so in few dependent steps, if its ordering is free. */
function inColours(choice: Choice, { settings }: Situation): Choice | undefined {
  const recipe = settings.ordering === 'auto' ? choice.recipe.inColours?.() : undefined;
  return recipe && { ...choice, recipe };
}

/** The choices with the wide work that suits a GPU in front, each on the GPU if that `takes` it. */
function arrange(choices: Choice[], situation: Situation, speeds: Speeds, takes: (choice: Choice) => boolean) {
  const { facts, count } = situation;
  const onGpu = (given: Choice | undefined): Placed[] => {
    if (!given || !takes(given)) return [];
    const choice = withDeviceSetUp(given, situation);
    const plan = { ...choice, ...ON_GPU };
    return singleWins(choice, situation) ? [{ ...choice, backend: 'webgpu', arithmetic: 'single' }, plan] : [plan];
  };
  const complete = choices.find(({ recipe }) => recipe.traits.factorises && recipe.traits.setsUpOnDevice);
  const onDevice = complete && factorOnDevice(complete, situation);
  const whyOnHost = typeof onDevice === 'string' ? onDevice : undefined;
  const plans = choices.flatMap((choice): Placed[] => [
    ...onGpu(choice === complete && typeof onDevice === 'object' ? onDevice : inColours(choice, situation)),
    ...(takes(choice) ? onGpu({ ...choice, whyOnHost }) : [{ ...choice, ...ON_CPU }]),
  ]);
  const [first] = plans;
  const wide = situation.wantsInertia ? undefined : withoutFactor(choices[0], situation, speeds);
  const { cpu, gpu } = expectedSeconds(first, facts, count, speeds);
  const rival = first.backend === 'cpu' ? cpu : first.recipe.traits.exact ? Math.min(cpu, gpu) : gpu;
  const isReady = situation.inHand === recipeKey(first.recipe);
  const wideWins = wide && !isReady && expectedSeconds(wide, facts, count, speeds).gpu < rival;
  return wideWins ? [...onGpu(wide), ...plans] : plans;
}

async function place(choices: Choice[], situation: Situation): Promise<Placed[]> {
  const { problem, settings, devices } = situation;
  // A caller's operators run best where they are.
  const callers = [problem.operator, settings.preconditioner].filter((part) => part && typeof part !== 'string');
  const areRecorded = settings.device !== undefined && callers.every((part) => 'record' in (part as object));
  if (await devices.prefersGpu(callers.length > 0 && areRecorded))
    return arrange(choices, situation, NOMINAL_SPEEDS, () => true);
  const needsF64 = situation.facts.smallEntries && choices[0].recipe.storage === 'double';
  const speeds = callers.length > 0 || needsF64 ? undefined : await measure(choices, situation);
  if (!speeds) return choices.map((choice) => ({ ...choice, ...ON_CPU }));
  const { inHand, wantsInertia, facts } = situation;
  // Where the host factorises anyway, for an inertia, the device's factor would be a second one.
  const takes = (choice: Choice) =>
    (choice.onDevice && inHand === recipeKey(choice.recipe)) ||
    (!(choice.onDevice && wantsInertia) && isFaster(choice, situation, speeds));
  return arrange(choices, situation, speeds, takes).map((plan) => {
    if (plan.backend === 'cpu') return plan;
    const setUpSeconds = plan.onDevice ? plan.recipe.cost(facts).setUp / 1e9 : 0;
    // A complete factor's worth lies in its set-up, which is behind it by the time of a second pricing.
    const checkPrice = plan.recipe.traits.factorises ? undefined : priceCheck(plan, situation, speeds);
    return { ...plan, setUpSeconds, checkPrice };
  });
}

/** The choices on their backends, in the order to try them. */
export async function placedAll(choices: Choice[], situation: Situation): Promise<Placed[]> {
  const plans = await place(choices, situation);
  const [{ backend, arithmetic, method, recipe }] = plans;
  if (backend === 'webgpu' && situation.facts.entries > MANY_ENTRIES) {
    const { warmUp } = await import('../with-device.js');
    warmUp(await situation.devices.gpu(), method, arithmetic, !recipe.traits.identity);
  }
  return plans;
}

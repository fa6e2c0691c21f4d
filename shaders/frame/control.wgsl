// A solve's decisions, each by one thread from the norms that a pass has left: at the start, after each step and at the end.
struct Args {
  partials: u32,
  // 0, 1 and 2 in that order.
  stage: u32,
  // The share of the tolerance that the method's own residual must reach, rounding aside.
  share: f32,
}

struct Report {
  iterations: u32,
  stop: u32,
  // The bits of an f32, since WGSL has no NaN.
  residual: u32,
}

@group(0) @binding(0) var<uniform> args: Args;
// The first word of the method's lane.
@group(0) @binding(1) var<storage, read_write> stop: u32;
@group(0) @binding(2) var<storage, read_write> state: State;
@group(0) @binding(3) var<storage> partials: array<Norms>;
// The exponent of A's largest entry.
@group(0) @binding(4) var<storage> largest: i32;
@group(0) @binding(5) var<storage, read_write> report: Report;

const NAN = 0x7fc00000u;
const NOT_FINITE = -1.0;
// An x whose residual is this many times that of another is taken to be no use. CG's rises by far less on its way.
const USELESS = 256.0;
// Once the residual has fallen by `GAIN`, an iterate that is `SETBACK` times worse than the best gives way to that.
const GAIN = 100.0;
const SETBACK = 4.0;
// No x in f32 has a residual much below this, except by luck.
const LEAST_RESIDUAL = 4e-9;

// Norm k over ‖b‖, kept so far within f32 that it can be multiplied.
fn relative(norms: Norms, k: u32) -> f32 {
  return shifted(sqrt(norms.sum[k] / state.sumOfB), min(norms.power[k] - state.powerOfB, 100));
}

fn begin(norms: Norms) {
  state = State(state.tolerance, norms.sum.x, norms.power.x, 0, 0u, 0u, GUESS, GUESS, 1u, 0.0, 0.0);
  stop = FINISHED;
  if (max(largest, max(norms.power.x, norms.power.y)) > REAL) {
    state.firstResidual = NOT_FINITE;
    stop = BROKEN;
  } else if (norms.power.x < -REAL) {
    state.chosen = ZEROS;
  } else {
    let residual = relative(norms, 1u);
    let k = select(2u, 3u, residual < USELESS);
    state.keepsGuess = k - 2u;
    state.power = norms.power[k] + exponentOf(norms.sum[k]) / 2;
    state.firstResidual = residual;
    state.bestResidual = residual;
    stop = select(RUNNING, FINISHED, residual <= state.tolerance);
  }
}

fn afterStep(norms: Norms) {
  if (max(norms.power.x, norms.power.z) > REAL) {
    state.chosen = state.best;
    stop = BROKEN;
    return;
  }
  let residual = relative(norms, 0u);
  let rounding = relative(norms, 1u);
  state.iterations++;
  // Where A is singular, x may grow until its rounding outweighs the method's residual.
  let expected = max(residual, rounding);
  if (expected <= state.bestResidual) {
    state.bestResidual = expected;
    state.best = state.next;
  }
  // While CG brings its error down its residual may rise, and a frame that kept the guess for that would never move.
  let hasGained = GAIN * state.bestResidual <= min(state.firstResidual, 1.0);
  let isSetBack = expected > select(USELESS, SETBACK, hasGained) * state.bestResidual;
  state.chosen = select(state.next, state.best, isSetBack);
  state.next = select(1u, 2u, state.best == 1u);
  let aim = max(args.share * state.tolerance - 3.0 * rounding, state.tolerance / 4.0);
  if (residual <= max(aim, max(rounding / 8.0, LEAST_RESIDUAL))) {
    stop = FINISHED;
  }
}

fn conclude(norms: Norms) {
  var residual = state.firstResidual;
  var isBroken = stop > FINISHED;
  if (state.chosen != GUESS && state.chosen != ZEROS) {
    let isFinite = norms.power.y < REAL;
    let found = relative(norms, 1u);
    isBroken |= !isFinite;
    if (isFinite && (found < residual || stop == RUNNING)) {
      residual = found;
    } else {
      state.chosen = GUESS;
    }
  }
  if (residual == NOT_FINITE) {
    report = Report(0u, 2u, NAN);
  } else {
    let outcome = select(select(1u, 2u, isBroken), 0u, residual <= state.tolerance);
    report = Report(state.iterations, outcome, bitcast<u32>(residual));
  }
}

@compute @workgroup_size(SLOTS)
fn main(@builtin(local_invocation_index) slot: u32) {
  let isNeeded = args.stage != 1u || stop == RUNNING;
  var norms = NO_NORMS;
  for (var part = slot; isNeeded && part < args.partials; part += SLOTS) {
    norms = joined(norms, partials[part]);
  }
  norms = joinedOverSlots(norms, slot);
  // Every slot has read `stop` before the first one writes it.
  storageBarrier();
  if (slot == 0u && isNeeded) {
    switch (args.stage) {
      case 0u: { begin(norms); }
      case 1u: { afterStep(norms); }
      default: { conclude(norms); }
    }
  }
}

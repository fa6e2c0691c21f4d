// Every constant that steers a choice between ways to solve. None bears on whether an answer is right.
// "Fitted" ones come from timings on two cores, those in nanoseconds from `npm run bench -- costs`. "Guessed" ones
// rest on an argument or on a few cases. Only the ratios between prices matter. They leave the threads at hand aside, so
// that no result depends on those.

// Prices on the CPU

/** Fitted: the nanoseconds of an iteration: its overhead, an entry of A, and an entry of a vector in one pass. */
export const ITERATION_PRICE = { fixed: 25_000, entry: 0.35, pass: 0.15 };
/** Fitted: the nanoseconds of readying A for iterations, for each entry. */
export const LAYOUT_PRICE = 25;
/** Guessed: the nanoseconds of starting an iteration and checking its x, for each row. A factor's price includes them. */
export const CHECK_PRICE = 50;
/** Fitted: what a vector costs in a pass over a matrix that several share, beside a pass of its own. */
export const SHARE_IN_LANES = 0.4;
/** Fitted: the nanoseconds for a flop and an entry of L in a complete factorisation, and for an entry in a solve. */
export const FACTOR_PRICE = {
  double: { flop: 0.045, entry: 8, apply: 0.85 },
  single: { flop: 0.0065, entry: 18, apply: 0.5 },
};
/** Fitted: the same for a row. */
export const FACTOR_ROW_PRICE = { factor: 350, solve: 130 };
/** Fitted: the nanoseconds of ordering and analysis, for each pair of coupled nodes and each entry of L. */
export const ANALYSIS_PRICE = { arc: 90, entry: 3.4 };
/** Fitted: the flops of a cube's factor over the square of its entries off the diagonal, by the kind of its nodes. */
export const CUBE_FLOPS = { scalar: 0.13, structure: 0.004 };
/**
 * Fitted: the time of an ordering for each vertex and each arc, in flops of a factor at 30 Gflop/s, where the choice is
 * close. The threads at hand are left aside, so that the order does not depend on them.
 */
export const ORDERING_PRICE = { minimumFill: { vertex: 6000, arc: 1200 }, dissection: { vertex: 12_000, arc: 2000 } };
/** Guessed: the share of the flops that dissection saves where they are many. Minimum fill can save it on a beam. */
export const DISSECTION_SAVING = 0.5;
/**
 * Fitted: multigrid's nanoseconds for an entry of A. A structure takes more for its `first` so many entries, until
 * the coarse levels have their full size, and its set-up so many times as long if the nodes' positions need `recovery`.
 */
export const MULTIGRID_PRICE = {
  scalar: { setUp: 350, apply: 5 },
  structure: { setUp: 75, apply: 0.8 },
  first: { entries: 2.5e6, setUp: 250, apply: 2 },
  recovery: 1.5,
};
/** Guessed: multigrid renumbers so many `nodes` or more if neighbours are on average this share of all apart. */
export const SCATTERED = { nodes: 5000, distance: 0.1 };
/**
 * Fitted: with so many `entries`, and so many in a `row`, the smoother's products are most of an iteration on the CPU. One
 * smoothing step then beats two: an iteration takes a third less, and tetrahedra need a fifth more.
 */
export const LIGHT_SMOOTHING = { entries: 2e6, row: 40 };
/** Guessed: the most rows of multigrid's last level. A frame loop needs a quicker refresh, if A has no negative eigenvalues to show. */
export const LAST_LEVEL = { rows: 2000, semidefiniteFrames: 300 };
/**
 * Guessed: the indefinite cycle ends at a level whose factor takes so many `flops` for each entry of A, those of about
 * thirty iterations. None is analysed unless it has at most so many `rows`, and A so many `entries` for each.
 */
export const EARLY_END = { flops: 1500, rows: 30_000, entries: 400 };
/**
 * Guessed: on a device, a dense inverse of the last level may take so many multiply-adds for each entry of A, the time of a
 * few dozen iterations. It is preferred to a sparse factor of the level before if that has at most so many times its rows.
 */
export const DENSE_LEVEL = { work: 5000, coarsening: 6 };
/** Fitted: an incomplete factor's nanoseconds for an entry of its own: in the set-up for each unit of fill, and in a solve. */
export const INCOMPLETE_PRICE = { setUp: 100, apply: 2.5 };
/** Fitted: the search for a dozen or two negative eigenvalues, and a solve that deflates them, in solves that do not. */
export const DEFLATION_PRICE = { search: 3, solve: 0.65 };
/** Guessed: copying a matrix to the CPU backend takes as long as this many products on the host. */
export const PRODUCTS_IN_A_COPY = 16;

// Sweeps

/**
 * Fitted: the `most` eigenvalues that one disc takes on; the columns for each that Krylov steps give a new subspace; and
 * that the rim is not looked at while so `many` Ritz pairs are so `far` above their tolerance.
 */
export const DISC_SEARCH = { most: { damped: 40, undamped: 80 }, columnsEach: 2.4, many: 4, far: 100 };

// Iterations to expect

/** Guessed: those of a solve without a preconditioner, where nothing is known. */
export const PLAIN_ITERATIONS = 500;
/**
 * Fitted: the same for each grid point along a cube's edge, with a dozen or two negative eigenvalues; the factors for a
 * bulky body of linear elements and for any other structure, whose bending modes are far softer; those for each row
 * times the shift, where waves are short; and those over the root of the condition number.
 */
export const PLAIN_GROWTH = { perEdge: 8, bulky: 2.5, structure: 10, perShift: 0.25, perRoot: 10 };
/** Guessed: scalar stencils have more than this share of their weight against the diagonal's sign; structures about half. */
export const SCALAR_STENCIL = 0.75;
/** Fitted: those with a complete factor. */
export const FACTOR_ITERATIONS = { double: 1, single: 4 };
/**
 * Fitted: those of SQMR with multigrid and a dozen or two negative eigenvalues, and for each row times the shift to the
 * power 1.5, to which more of them are in proportion. The figure for a structure without its rotations is a guess.
 */
export const MULTIGRID_ITERATIONS = { scalar: 30, withRotations: 75, withoutRotations: 500, perWave: 0.25 };

// The order of the plans, and how long each is tried

/** Guessed: a complete factor that costs less than this, 10 ms, is taken without further thought. */
export const NEGLIGIBLE_COST = 10e6;
/**
 * Guessed: a complete factor is sure to work, so another choice must promise to be this many times cheaper. An
 * incomplete factor fails on about half of the structures and KKT systems in the benchmark, and costs much before that
 * shows. So does multigrid on a shell without its coordinates. Where multigrid has stalled on a structure, nothing goes
 * as expected. What looks like a solid may be none: at a factor r, a wrong refusal then costs r times the best, and a
 * wrong attempt 1 + 1/r times, so r lies near where those meet. The same holds for deflation, whose search may find
 * more negative eigenvalues than it was priced for.
 */
export const RISK = {
  plain: 1.25,
  multigrid: 1.2,
  solid: 1.5,
  deflated: 1.5,
  laplacian: 2,
  incomplete: 10,
  stalled: 10,
};
/**
 * Guessed: a plan is not judged before so many times its expected iterations, nor before a share of its worth. Plain
 * iterations stall until they have found the negative eigenvalues, so their early rate says little.
 */
export const TRIAL = { overExpected: 1.25, ofWorth: { plain: 0.5, preconditioned: 0.125 } };
/** Guessed: from so many right-hand sides on, a negative subspace of at most that size pays beside an incomplete factor. */
export const DEFLATION_PAYS = { solves: 24, negative: 100 };
/** Fitted: that factor. Beside deflation, a light and definite one saves more in its set-up than it costs in iterations. */
export const DEFLATED_FACTOR = { fill: 1, dropTolerance: 1e-2, raised: 0.05 };
/** Guessed: a b with at most this share of nonzeros leaves room for x to fade. */
export const SPARSE_LOAD = 0.25;
/** Guessed: what a factor may cost for the sake of x's small entries alone: 20 s. */
export const AFFORDABLE_COST = 20e9;
/** Guessed: a solver that is kept is kept for at least this many solves. */
export const REUSES = 32;
/** Guessed: below this many flops, a factor in f32 saves too little to be worth the chance that it fails. */
export const SINGLE_FLOPS = 3e9;
/**
 * Fitted: products in 16 bits halve most of an f32 factor's time, and cost about three more solves with it. That pays
 * from so many `flops` for each entry of L, in the fronts that pass on so many `rows`.
 */
export const ROUNDING_PAYS = { flops: 800, rows: 200 };
/** Guessed: with fewer flops than this to do, a further thread is not worth its work space in a factorisation. */
export const FLOPS_FOR_A_THREAD = 2e7;
/** Guessed: an exact preconditioner that needs more iterations than this has failed. */
export const EXACT_ITERATIONS = 30;
/** Guessed: the step at which the true residual is first looked at, without and with an exact preconditioner. */
export const FIRST_CHECK = { usual: 256, exact: 8 };
/** Guessed: a method that was named, or one on a GPU with a factor on the host, gets at least this many. */
export const NAMED_ITERATIONS = 1000;
/**
 * Guessed: recycling renews its directions from a `window` of steps; a longer one finds better ones, at the cube of its
 * length. That costs more than the steps, so it pauses once a solve saves less than `gain`, until they slow by `slowdown`.
 */
export const RECYCLING = {
  window: (directions: number) => Math.min(120, 16 + 4 * directions),
  gain: 1.5,
  slowdown: 1.25,
};

// The backend

/** Guessed: a modest machine. It decides whether to measure, and orders the plans where the caller has chosen the backend. */
export const NOMINAL_SPEEDS = { flops: 2e12, bandwidth: 200e9, dispatch: 10e-6, readback: 0.5e-3, cpuBandwidth: 20e9 };
/** Guessed: the seconds of work on the CPU that are worth a look at the GPU: before it is open, and after. */
export const WORTH_A_LOOK = { closed: 0.3, open: 0.005 };
/** Guessed: one correction in plain f32 reaches this tolerance. */
export const SINGLE_RTOL = 1e-4;
/** Guessed: a polynomial costs more products, so it must promise to be this many times faster than none. */
export const POLYNOMIAL_GAIN = 1.25;
/** Guessed: the bytes that a nanosecond of a preconditioner on the CPU stands for. */
export const BYTES_PER_NS = 12;
/** Guessed: an iteration's two passes over the vectors and two scalar programs; and the dispatches of a subspace. */
export const DISPATCHES = { method: 4, subspace: 6 };
/** Guessed: the steps between two readbacks, and the readbacks of a solve's start and checks. */
export const READBACKS = { steps: 32, nestedSteps: 12, each: 8 };
/** Guessed: a round trip to a device takes as long as this many dispatches. */
export const DISPATCHES_IN_A_READBACK = 128;
/** Guessed: the fewest steps between two looks at a device, the usual most while the end seems far, and the most. */
export const BATCH = { fewest: 4, usual: 48, most: 128 };
/** Guessed: how long a batch may last if an abort has to wait for it. Twice the slowest browser's round trip. */
export const ABORTABLE_BATCH_MS = 200;
/** Guessed: how many solves the search for the negative subspace is worth, and the dimension that it finds. */
export const USUAL_SUBSPACE = { solves: 2, dimension: 16 };
/** Guessed: the host's seconds for laying out a byte that an iteration moves. */
export const LAYOUT_SECONDS = 0.5e-9;
/** Guessed: the dependent steps of a multigrid cycle, and of two triangular solves once their levels are merged. */
export const DEPENDENT_STEPS = { multigrid: 45, triangular: 600 };
/**
 * Guessed: for a complete factor on the device, the iterations of a solve; its flops with padding over the analysis's;
 * the bytes that it moves for an entry of L; and the dispatches of the factorisation and of one application.
 */
export const DEVICE_FACTOR = { iterations: 6, padding: 1.3, bytes: 60, dispatches: 1000, solveDispatches: 200 };
/** Guessed: each level of its tree takes some dispatches in every solve, so a deeper tree is left to the host. */
export const DEVICE_FACTOR_LEVELS = 1024;
/** Guessed: a preconditioner keeps its first scales until those of new values differ from them this much, row against row. */
export const SCALES_DRIFT = 1e3;
/** Guessed: the GPU may fall behind the CPU by so many seconds and readbacks: first batches are short, and wait for uploads. */
export const GPU_GRACE = { seconds: 0.05, readbacks: 8 };

// Frame loops

/**
 * Guessed: plain f32 will do for a tolerance above both of these. What it loses grows with the condition number, and
 * that of a grid in two dimensions with its rows.
 */
export const FRAME_SINGLE_RTOL = { least: 1e-3, perRow: 2 ** -22 };
/** Guessed: the share of the tolerance at which a method stops: where the rounding of x is allowed for, and where not. */
export const FRAME_AIM = { stored: 0.99, recorded: 0.5 };

// A subspace against complex factors, in responses and sweeps

/** Fitted: roughly, the nanoseconds of work with a complex factor, beside those of `FACTOR_PRICE`. */
export const COMPLEX_PRICE = {
  /** A factorisation: for the call, and for an entry of the doubled matrix. */
  call: 100_000,
  assembly: 25,
  /** The number of solves in a refined one, and an entry in their products. */
  refinements: 3,
  product: 1.5,
  /** The number of steps in the search of a disc, their orthogonalisation for a row, and their dense work. */
  arnoldi: { steps: 150, row: 200_000, dense: 300e6 },
};
/** Fitted: roughly, the nanoseconds of a subspace's work. */
export const SUBSPACE_PRICE = {
  /** A real set-up, as a number of real factors. */
  setUp: 3,
  /** A new column: for a row, and for an entry of the basis in each pass. */
  column: { row: 200, entry: 0.3 },
  /** A round: for the cube of the columns, and in it each approximation for a column and for their square. */
  dense: { form: 25, eigenvalues: 40 },
  approximation: { column: 2500, entry: 40 },
  /** A row of a response that is taken from the subspace and checked. */
  judging: 250,
};
/**
 * Guessed: the share of the factors' price that a subspace may spend. It is not tried for a response if the `least` that it needs
 * is more. A sweep's may spend all, since its failure also tells where to split the region. On a GPU that was asked for, it
 * has `solvesOnGpu` first, whatever they cost.
 */
export const SUBSPACE_TRIAL = {
  share: { response: 0.5, sweep: 1 },
  least: { columns: 16, rounds: 6 },
  solvesOnGpu: 128,
};

// Eigenproblems

/** Guessed: up to the first size a search takes the whole space; up to the second it does if its iteration stalls. */
export const WHOLE_SPACE = { always: 48, afterStall: 500 };
/** Guessed: a search analyses the fill if A has fewer entries than this, or else if it expects that many products. */
export const ANALYSIS_PAYS = { entries: 1e5, products: 2500 };
/** Guessed: the n-vectors that a search for modes may hold, however small the budget. */
export const LEAST_VECTORS = 64;

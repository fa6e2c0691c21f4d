// What a solve knows of itself. Residuals are those of the caller's system, over ‖b‖. An iterate is named by its
// place among the three that are kept, of which the first is the guess.
struct State {
  tolerance: f32,
  sumOfB: f32,
  powerOfB: i32,
  // The method's right-hand side is the scaled residual over 2^power.
  power: i32,
  // 0 if the method starts from zero and not from the guess.
  keepsGuess: u32,
  iterations: u32,
  // The iterate that would be the answer now, the one with the least residual, and where the next one goes.
  chosen: u32,
  best: u32,
  next: u32,
  firstResidual: f32,
  bestResidual: f32,
}

const GUESS = 0u;
// No place holds this one.
const ZEROS = 3u;

// Values of a lane's `stop`.
const RUNNING = 0u;
const FINISHED = 1u;
const BROKEN = 3u;

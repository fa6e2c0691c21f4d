// What the kernels of the factorisation share: the page that they write, and D by position.
const THREADS = 64u;

@group(0) @binding(0) var<uniform> args: Args;
@group(0) @binding(2) var<storage, read_write> page: array<f32>;
@group(0) @binding(3) var<storage, read_write> pivots: array<f32>;

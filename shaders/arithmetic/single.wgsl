// Plain f32 behind the interface of double-single.wgsl.
alias Real = f32;
const PARTS = 1u;

fn fromPair(a: vec2f) -> Real { return a.x; }
fn toPair(a: Real) -> vec2f { return vec2f(a, 0.0); }
fn add(a: Real, b: Real) -> Real { return a + b; }
fn nudge(a: Real, b: f32) -> Real { return a + b; }
fn multiply(a: Real, b: Real) -> Real { return a * b; }
fn addProduct(sum: Real, a: Real, b: Real) -> Real { return sum + a * b; }
fn addScaled(sum: Real, a: f32, b: Real) -> Real { return sum + a * b; }

alias Wide = f32;

fn widen(a: Real) -> Wide { return a; }
fn addWideProduct(sum: Wide, a: f32, b: Real) -> Wide { return sum + a * b; }
fn narrow(sum: Wide) -> Real { return sum; }

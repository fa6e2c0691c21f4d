// A number as the unevaluated sum of two f32, with about 48 bits (Dekker, 1971). It is built on `twoSum`,
// `orderedSum` and `twoProduct`, which return a rounded result and its exact error.
alias Real = vec2f;
const PARTS = 2u;

fn fromPair(a: vec2f) -> Real { return a; }
fn toPair(a: Real) -> vec2f { return a; }

// The error is small beside the result, even when the operands cancel.
fn add(a: Real, b: Real) -> Real {
  let high = twoSum(a.x, b.x);
  let low = twoSum(a.y, b.y);
  let partial = orderedSum(high.x, high.y + low.x);
  return orderedSum(partial.x, partial.y + low.y);
}

// a + b, for a far smaller b.
fn nudge(a: Real, b: f32) -> Real {
  return orderedSum(a.x, a.y + b);
}

fn multiply(a: Real, b: Real) -> Real {
  let product = twoProduct(a.x, b.x);
  return orderedSum(product.x, product.y + (a.x * b.y + a.y * b.x));
}

// sum + a·b. The error is small beside the larger term, which is all that a rounded product allows.
fn addProduct(sum: Real, a: Real, b: Real) -> Real {
  let product = twoProduct(a.x, b.x);
  let high = twoSum(sum.x, product.x);
  return orderedSum(high.x, high.y + (sum.y + (product.y + (a.x * b.y + a.y * b.x))));
}

// As `addProduct`, for an a with no low part.
fn addScaled(sum: Real, a: f32, b: Real) -> Real {
  let product = twoProduct(a, b.x);
  let high = twoSum(sum.x, product.x);
  return orderedSum(high.x, high.y + (sum.y + (product.y + a * b.y)));
}

// A running sum in three f32. Products with an f32 go into it without error, so it is rounded only by `narrow`.
alias Wide = vec3f;

fn widen(a: Real) -> Wide { return vec3f(a, 0.0); }

fn addWideProduct(sum: Wide, a: f32, b: Real) -> Wide {
  let upper = twoProduct(a, b.x);
  let lower = twoProduct(a, b.y);
  let high = twoSum(sum.x, upper.x);
  let first = twoSum(sum.y, high.y);
  let second = twoSum(first.x, upper.y);
  let third = twoSum(second.x, lower.x);
  return vec3f(high.x, third.x, sum.z + (first.y + second.y + third.y + lower.y));
}

fn narrow(sum: Wide) -> Real {
  let high = twoSum(sum.x, sum.y);
  return orderedSum(high.x, high.y + sum.z);
}

// A number as the unevaluated sum of two f32, with about 48 bits (Dekker, 1971). It is built on `twoSum`,
// `orderedSum` and `twoProduct`, which return a rounded result and its exact error.
alias Real = vec2f;

fn fromPair(a: vec2f) -> Real { return a; }
fn toPair(a: Real) -> vec2f { return a; }

// The error is small beside the result, even when the operands cancel.
fn add(a: Real, b: Real) -> Real {
  let high = twoSum(a.x, b.x);
  let low = twoSum(a.y, b.y);
  let partial = orderedSum(high.x, high.y + low.x);
  return orderedSum(partial.x, partial.y + low.y);
}

// sum + a·b. The error is small beside the larger term, which is all that a rounded product allows.
fn addProduct(sum: Real, a: Real, b: Real) -> Real {
  let product = twoProduct(a.x, b.x);
  let high = twoSum(sum.x, product.x);
  return orderedSum(high.x, high.y + (sum.y + (product.y + (a.x * b.y + a.y * b.x))));
}

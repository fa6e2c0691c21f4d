// In a product of block matrices, a thread sums a strip of `TALL` rows of one block of the result. The blocks of the
// right factor Y are `HEIGHT` by `WIDTH`.
var<private> sums: array<f32, TALL * WIDTH>;

// Adds a column of a strip times row k of a block of Y.
fn addOuter(column: array<f32, TALL>, block: u32, k: u32) {
  var left = column;
  for (var c = 0u; c < WIDTH; c++) {
    let right = Y[(block * HEIGHT + k) * WIDTH + c];
    for (var r = 0u; r < TALL; r++) {
      sums[r * WIDTH + c] += left[r] * right;
    }
  }
}

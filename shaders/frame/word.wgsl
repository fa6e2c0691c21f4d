// Sets a word from four bytes, each chosen from a table by its binding's offset.
@group(0) @binding(0) var<uniform> first: u32;
@group(0) @binding(1) var<uniform> second: u32;
@group(0) @binding(2) var<uniform> third: u32;
@group(0) @binding(3) var<uniform> fourth: u32;
@group(0) @binding(4) var<storage, read_write> word: u32;

@compute @workgroup_size(1)
fn main() {
  word = first | (second << 8u) | (third << 16u) | (fourth << 24u);
}

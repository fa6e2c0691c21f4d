// For a kernel that reads one page and writes another.
@group(0) @binding(4) var<storage> source: array<f32>;

fn sourceLength() -> u32 { return arrayLength(&source); }
fn sourceAt(at: u32) -> f32 { return source[at]; }

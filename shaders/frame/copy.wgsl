// Copies words, as many as the destination's binding holds. Those that the source's has more are skipped at its start.
@group(0) @binding(0) var<storage> source: array<u32>;
@group(0) @binding(1) var<storage, read_write> destination: array<u32>;

@compute @workgroup_size(SLOTS)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let length = arrayLength(&destination);
  let skipped = arrayLength(&source) - length;
  for (var i = thread.x; i < length; i += groups.x * SLOTS) {
    destination[i] = source[skipped + i];
  }
}

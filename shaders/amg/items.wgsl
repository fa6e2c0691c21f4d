// A kernel with a thread for each item from `args.first` up to `args.end`. It supplies `Args` and `work`.
const NONE = 0xffffffffu;

@group(0) @binding(0) var<uniform> args: Args;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) thread: vec3u) {
  if (thread.x < args.end - args.first) {
    work(args.first + thread.x);
  }
}

/** What is used of the optional package, so that a clone compiles without it. */
declare module 'webgpu' {
  export function create(flags: string[]): GPU;
}

declare module '*.wgsl' {
  const source: string;
  export default source;
}

/** Compiled from the file of the same name in wasm/PART, where src/PART holds the file that imports it. */
declare module '*.wasm' {
  /** One character a byte, as support/modules.ts reads it. */
  const code: string;
  export default code;
}

import { readFileSync } from 'node:fs';

const TYPES = { UInt8: Uint8Array, Int32: Int32Array, Float64: Float64Array };

/** The arrays of a .vtu file, by their names. */
export function vtuArrays(path) {
  const arrays = readFileSync(path, 'utf8').matchAll(/<DataArray type="(\w+)" Name="([^"]*)"[^>]*>([^<]*)/g);
  return Object.fromEntries(
    Array.from(arrays, ([, type, name, text]) => [
      name,
      [...new TYPES[type](Uint8Array.from(Buffer.from(text, 'base64').subarray(4)).buffer)],
    ]),
  );
}

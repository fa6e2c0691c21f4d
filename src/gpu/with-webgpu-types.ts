// The entry's declarations for TypeScript before 6. Later versions have WebGPU in their DOM library, and this
// reference would declare it twice.
/// <reference types="@webgpu/types" preserve="true" />
export * from './index.js';

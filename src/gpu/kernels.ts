import answer from '../../shaders/frame/answer.wgsl';
import control from '../../shaders/frame/control.wgsl';
import convert from '../../shaders/frame/convert.wgsl';
import exponents from '../../shaders/frame/exponents.wgsl';
import iterate from '../../shaders/frame/iterate.wgsl';
import load from '../../shaders/frame/load.wgsl';
import norms from '../../shaders/frame/norms.wgsl';
import residual from '../../shaders/frame/residual.wgsl';
import rhs from '../../shaders/frame/rhs.wgsl';
import state from '../../shaders/frame/state.wgsl';
import vectors from '../../shaders/frame/vectors.wgsl';
import type { Kernel } from '../backend/webgpu/kernels.js';
import { plainKernel } from './launch.js';

const pass = (name: string, source: string): Kernel => ({
  ...plainKernel(name, exponents + state + vectors + source),
  family: 'vectors',
});

/** Those that surround a method. */
export const KERNELS = {
  load: pass('load', load),
  residual: pass('residual', norms + residual),
  rhs: pass('rhs', rhs),
  iterate: pass('iterate', norms + iterate),
  answer: pass('answer', answer),
  convert: pass('convert', convert),
  control: plainKernel('control', exponents + state + norms + control),
};

// The solvers that the benchmark compares with, and the settings at which each is tried. install.sh installs them.
import { existsSync } from 'node:fs';
import { fromRoot, type Invocation } from './driver.js';

export const RTOL = 1e-8;

export interface Setting extends Pick<Invocation, 'command' | 'settings'> {
  peer: string;
  name: string;
  /** It may win on a large system, or one with dense rows, and so is also tried where a run takes over a second. */
  scales?: boolean;
}

/** The command for one of the benchmark's Python drivers, with the real or the complex SLEPc. */
export const python = (driver: string, numbers: 'real' | 'complex' = 'real') => [
  fromRoot(`build/peers/${numbers}/bin/python`),
  fromRoot(`bench/${driver}`),
];

export const isInstalled = ({ command }: Pick<Invocation, 'command'>) => existsSync(command[0]);

const settingOf =
  (peer: string, command: string[]) =>
  (name: string, words: string, scales = false): Setting => ({
    peer,
    name,
    command,
    settings: words.split(' '),
    scales,
  });

export const scipy = settingOf('SciPy', python('peers/scipy-driver.py'));

const [AMD, AMF, METIS, QAMD] = [0, 2, 5, 6].map((code) => `ICNTL(7)=${code} ICNTL(27)=32`);
const NO_MATCHING = 'ICNTL(6)=0 ICNTL(12)=1';
const FEW_PIVOTS = `${NO_MATCHING} CNTL(1)=1e-6`;
const STATIC_PIVOTS = `${NO_MATCHING} ICNTL(8)=0 CNTL(1)=0 CNTL(4)=1e-10`;

const [MINIMUM_DEGREE, PARALLEL_METIS] = ['iparm(2)=0', 'iparm(2)=3'];
const MATCHING = 'iparm(11)=1 iparm(13)=1';
const TWO_LEVELS = 'iparm(24)=1';

/** The settings of MUMPS and PARDISO, the likeliest first. Those for a solid tell them that a node has three rows. */
export function factorSettings(numbers: 'real' | 'complex'): { general: Setting[]; solid: Setting[] } {
  const [mumps, pardiso] = ['MUMPS', 'PARDISO'].map((peer) =>
    settingOf(peer, [fromRoot(`build/peers/${peer.toLowerCase()}${numbers === 'real' ? '' : '-complex'}`)]),
  );
  const solid = [
    mumps('METIS, blocks', `${METIS} ICNTL(15)=-3`, true),
    pardiso('METIS, blocks', `${PARALLEL_METIS} ${TWO_LEVELS} iparm(37)=-80 iparm(21)=0`, true),
  ];
  const general = [
    pardiso('METIS, two levels', `${PARALLEL_METIS} ${TWO_LEVELS}`, true),
    mumps('METIS, static pivots', `${METIS} ${STATIC_PIVOTS}`, true),
    mumps('QAMD, few pivots', `${QAMD} ${FEW_PIVOTS}`, true),
    mumps('AMF, static pivots', `${AMF} ${STATIC_PIVOTS}`),
    pardiso('minimum degree', MINIMUM_DEGREE),
    mumps('AMF, few pivots', `${AMF} ${FEW_PIVOTS}`),
    mumps('AMF', AMF),
    mumps('AMD', AMD),
    mumps('METIS', METIS),
    pardiso('METIS', PARALLEL_METIS),
    pardiso('METIS, matching', `${PARALLEL_METIS} ${MATCHING}`),
    pardiso('minimum degree, matching', `${MINIMUM_DEGREE} ${MATCHING}`),
    ...solid,
  ];
  return { general, solid };
}

const MINRES = scipy('minres', `minres ${RTOL}`, true);

export const SUPERLU = [
  scipy('splu, symmetric mode', `splu MMD_AT_PLUS_A 0.001 ${RTOL}`),
  scipy('splu, threshold 0.01', `splu COLAMD 0.01 ${RTOL}`),
  scipy('splu', `splu COLAMD 1 ${RTOL}`),
];

const mathjs = settingOf('mathjs', [process.execPath, fromRoot('bench/peers/mathjs-driver.mjs')]);

/** All that can solve a real symmetric system. With many right-hand sides a factor is the likely winner. */
export function symmetricSettings(count: number): Setting[] {
  const factors = [...factorSettings('real').general, ...SUPERLU, mathjs('AMD, threshold 0.001', '1 0.001')];
  return count > 1 ? [...factors, MINRES] : [MINRES, ...factors];
}

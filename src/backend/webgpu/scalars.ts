import { type LaneState, MAX_RECORDS, MAX_SCALARS } from '../backend.js';
import { type Instruction, type Operand, type Program, STOPS, type Stop } from '../program.js';
import type { Commands } from './commands.js';
import { NONE, pairBits } from './numbers.js';

/** In the order of the constants in scalars.wgsl. */
const OPCODES = ['copy', 'add', 'sub', 'mul', 'div', 'sqrt', 'abs', 'max', 'hypot', 'stop', 'record'];

export const INSTRUCTION_WORDS = 8;

// The words of `Lane` in common.wgsl.
const STOP = 0;
const RECORDED = 1;
const SCALARS = 2;
const RECORDS = SCALARS + 2 * MAX_SCALARS;
const LANE_WORDS = RECORDS + 2 * MAX_RECORDS;

/** A workspace's stop flags, scalars and records on the device, and the scalars' names. */
export class Scalars {
  readonly buffer: GPUBuffer;
  private readonly indices = new Map<string, number>();
  private readonly programs = new WeakMap<Program, number[]>();

  constructor(
    private readonly commands: Commands,
    readonly lanes: number,
  ) {
    this.buffer = commands.session.storage(4 * LANE_WORDS * lanes, 'The state of a recurrence');
  }

  indexOf(name: string): number {
    const index = this.indices.get(name) ?? this.indices.size;
    if (index >= MAX_SCALARS) throw new Error(`A workspace may name ${MAX_SCALARS} scalars, and ${name} is one more.`);
    this.indices.set(name, index);
    return index;
  }

  /** The program as the words of `Instruction`s in scalars.wgsl. */
  encode(program: Program): number[] {
    const words = this.programs.get(program) ?? program.flatMap((instruction) => this.encodeOne(instruction));
    this.programs.set(program, words);
    return words;
  }

  set(name: string, values: number | readonly number[]): void {
    const word = SCALARS + 2 * this.indexOf(name);
    this.writeLanes(word, (lane) => pairBits(typeof values === 'number' ? values : (values[lane] ?? 0)));
  }

  resume(running: readonly boolean[]): void {
    this.writeLanes(STOP, (lane) => [STOPS.indexOf(running[lane] ? 'running' : 'idle')]);
  }

  async snapshot(): Promise<LaneState[]> {
    const starts = Array.from({ length: this.lanes }, (_, lane) => lane * LANE_WORDS);
    const counts = starts.map((start) => 4 * (start + RECORDED));
    const copy = await this.commands.read(this.buffer, this.buffer.size, counts);
    const words = new Uint32Array(copy);
    const floats = new Float32Array(copy);
    const numberAt = (word: number) => floats[word] + floats[word + 1];
    return starts.map((start) => ({
      stop: STOPS[words[start + STOP]] as Stop,
      records: Array.from({ length: words[start + RECORDED] }, (_, k) => numberAt(start + RECORDS + 2 * k)),
      scalar: (name) => (this.indices.has(name) ? numberAt(start + SCALARS + 2 * this.indexOf(name)) : 0),
    }));
  }

  private writeLanes(word: number, wordsOf: (lane: number) => number[]): void {
    for (let lane = 0; lane < this.lanes; lane++)
      this.commands.write(this.buffer, 4 * (lane * LANE_WORDS + word), Uint32Array.from(wordsOf(lane)));
  }

  private encodeOne(instruction: Instruction): number[] {
    const operands: Operand[] = [instruction.a, 'b' in instruction ? instruction.b : 0];
    let result = 0;
    if ('target' in instruction) result = this.indexOf(instruction.target);
    else if ('reason' in instruction) result = STOPS.indexOf(instruction.reason);
    return [
      OPCODES.indexOf(instruction.op),
      result,
      ...operands.map((operand) => (typeof operand === 'string' ? this.indexOf(operand) : NONE)),
      ...operands.flatMap((operand) => pairBits(typeof operand === 'string' ? 0 : operand)),
    ];
  }
}

import type { LaneState } from '../backend.js';
import type { Operand, Operation, Program, Stop } from '../program.js';

const OPERATIONS: Record<Operation, (a: number, b: number) => number> = {
  copy: (a) => a,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0 ? 0 : a / b),
  sqrt: (a) => (a < 0 ? 0 : Math.sqrt(a)),
  abs: Math.abs,
  max: Math.max,
  hypot: Math.hypot,
};

/** The scalars, the stop flag and the records of one lane. */
export class Lane {
  stop: Stop = 'running';
  readonly scalars = new Map<string, number>();
  private records: number[] = [];

  value(operand: Operand): number {
    return typeof operand === 'number' ? operand : (this.scalars.get(operand) ?? 0);
  }

  run(program: Program): void {
    for (const instruction of program) {
      if (this.stop !== 'running') return;
      const a = this.value(instruction.a);
      if (instruction.op === 'record') this.records.push(a);
      else if (instruction.op !== 'stop') {
        this.scalars.set(instruction.target, OPERATIONS[instruction.op](a, this.value(instruction.b)));
      } else if (a <= this.value(instruction.b)) this.stop = instruction.reason;
    }
  }

  snapshot(): LaneState {
    const { stop, records } = this;
    const scalars = new Map(this.scalars);
    this.records = [];
    return { stop, records, scalar: (name) => scalars.get(name) ?? 0 };
  }
}

import { InvalidArgumentError } from 'commander';

const MAX_COUNT = 100_000;

/** The values that a flag's LOW,HIGH,COUNT stands for, with both ends. `what` is the word for one of them. */
export function evenlySpaced([low, high, count]: number[], what: string): number[] {
  if (!Number.isInteger(count) || count < 1 || count > MAX_COUNT) {
    throw new InvalidArgumentError(`COUNT must be a whole number from 1 to ${MAX_COUNT}.`);
  }
  if (low > high) throw new InvalidArgumentError('LOW must not be above HIGH.');
  if (count === 1 && low < high) throw new InvalidArgumentError(`For one ${what}, give it as both LOW and HIGH.`);
  return Array.from({ length: count }, (_, k) => (k === count - 1 ? high : low + ((high - low) * k) / (count - 1)));
}

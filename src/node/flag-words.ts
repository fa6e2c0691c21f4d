// The library's messages name its options. A person at the command line reads the same advice with flags instead.
import type { Command } from 'commander';

/** The options that a message may name by a bare word, which no other word of a sentence looks like. */
const BARE = /(?<=^|\s)([a-z]+[A-Z][a-z]+|rtol|certify)(?=[,.;]?(?:\s|$))/g;
/** A file's own text, as `quoted` shows it. */
const QUOTED = /("(?:[^"\\]|\\.)*")/;

/** The phrases that mean an option without naming it so. Each is reworded if the command has that option. */
const PHRASES: [option: string, phrase: RegExp, words: string][] = [
  ['method', /(?<=[Uu]se )the method /, '--method '],
  ['preconditioner', /(?<=Use |with )the preconditioner /, '--preconditioner '],
  ['preconditioner', /'ldl' or 'ildl'/, '--preconditioner ldl or ildl'],
  ['backend', /Use the CPU backend/, 'Use --backend cpu'],
  ['fill', /lower fill/, 'lower --fill'],
  ['coordinates', /(Its|their) coordinates/, '$1 --coordinates'],
  ['coordinates', /(?<=: )coordinates has/, 'The file has'],
  ['coordinates', /(?<=: )coordinates\.(\w+) has/, 'The column $1 has'],
  ['eigenpairs', /The eigenpairs option/, '--eigenpairs'],
  ['eigenpairs', /eigenpairs\.vectors/, 'vectors of --eigenpairs'],
  ['eigenpairs', /eigenpairs\.values\[(\d+)\]/, 'In --eigenpairs, the eigenvalue of vector $1 (counted from 0)'],
  ['triangle', /pass symmetric: true to fromTriplets/, 'use --triangle mirror'],
  ['count', /^count is/, '--count is'],
  ['hz', /in hz must/, 'in --hz must'],
  ['hz', /\[low, high\], (two .*), but is an object/, '$1'],
  ['symmetricRtol', /or rtol is too small/, 'or --symmetric-rtol is too small'],
  ['omega', /The speed omega must/, 'A speed in --omega must'],
  ['maxShifts', /Allow more shifts/, 'Raise --max-shifts'],
];

/** The flag for each option of the command that is running. */
let flags = new Map<string, string | undefined>();

export function useFlagsOf({ options }: Command): void {
  flags = new Map(options.map((option) => [option.attributeName(), option.long]));
}

const flagFor = (name: string) => flags.get(name) ?? name;

function reworded(text: string): string {
  const advice = flags.has('memoryBudget') ? text : text.replaceAll(', or set a lower memoryBudget', '');
  return PHRASES.reduce(
    (said, [option, phrase, words]) => (flags.has(option) ? said.replace(phrase, words) : said),
    advice,
  )
    .replace(/(?<=^|Leave out )[Tt]he options? (\w+(?: and \w+)*)/g, (_, names: string) =>
      names.split(' and ').map(flagFor).join(' and '),
    )
    .replace(BARE, flagFor);
}

/** A message of the library with the running command's flags in place of options. JSON keeps the library's words. */
export function inFlags(message: string): string {
  return message
    .split(QUOTED)
    .map((part, k) => (k % 2 === 0 ? reworded(part) : part))
    .join('');
}

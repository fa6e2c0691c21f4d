// The command's wording of the library's messages: flags for a person, and the library's own words in JSON.
import type { Command } from 'commander';
import { keepReferences, worded } from '../support/wording.js';

/** The flag for each option of the command that is running. */
let flags = new Map<string, string | undefined>();

export function useFlagsOf({ options }: Command): void {
  keepReferences();
  flags = new Map(options.map((option) => [option.attributeName(), option.long]));
}

export const inFlags = (message: string) =>
  worded(message, (name, value) => (value && flags.get(name) ? `${flags.get(name)} ${value}` : flags.get(name)));

/** JSON for a value that may hold messages. */
export const asJson = (value: unknown) =>
  JSON.stringify(value, (_, part) => (typeof part === 'string' ? worded(part) : part));

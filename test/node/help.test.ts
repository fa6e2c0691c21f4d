// What a newcomer reads in a terminal of 80 columns.
import { spawnSync } from 'node:child_process';
import { expect, inject, test } from 'vitest';
import { wrapped } from '../../src/node/columns.js';
import { runCli } from '../helpers/cli.js';

const tooWide = (text) => text.split('\n').filter((line) => [...line].length > 80);

/** The entries under a heading of a help text, each on one line. */
function entriesOf(help, heading) {
  const section = help.split('\n\n').find((part) => part.startsWith(`${heading}:`)) ?? '';
  return section
    .replace(/\n {3,}/g, '  ')
    .split('\n  ')
    .slice(1);
}

/** An entry is a name, two spaces or more, and its help. A list of choices or a default is not help. */
const unexplained = (entries) => entries.filter((entry) => !/\S {2,}(?!\((choices|default):)\S/.test(entry));

const overview = runCli(['--help']).stdout;
const commands = entriesOf(overview, 'Commands').map((entry) => entry.split(' ')[0]);

test('the overview explains each command, in 80 columns', () => {
  expect(commands).toEqual(expect.arrayContaining(['solve', 'modes', 'response', 'squeal', 'doctor']));
  expect(unexplained(entriesOf(overview, 'Commands'))).toEqual([]);
  expect(tooWide(overview)).toEqual([]);
});

test.each(commands.filter((name) => name !== 'help'))('%s explains each flag and argument, in 80 columns', (name) => {
  const { status, stdout } = runCli([name, '--help']);
  expect(status).toBe(0);
  const flags = entriesOf(stdout, 'Options');
  expect(flags.at(-1)).toContain('--help');
  expect(unexplained([...entriesOf(stdout, 'Arguments'), ...flags])).toEqual([]);
  // Arguments without help are left out of their section.
  const usage = stdout.split('\n')[0].match(/[<[](?!options)\w+/g) ?? [];
  expect(entriesOf(stdout, 'Arguments')).toHaveLength(usage.length);
  expect(tooWide(stdout)).toEqual([]);
});

test.each([
  'solve gallery:helmholtz:4',
  'info gallery:helmholtz:4',
  'eigs gallery:helmholtz:4',
  'compare gallery:helmholtz:4 --backend cpu',
])('what %s prints fits 80 columns, and gives its verdict once', (command) => {
  const { stdout, stderr } = runCli(command.split(' '));
  expect(stdout, stderr).toMatch(/64 (rows|×)/);
  expect(tooWide(stdout)).toEqual([]);
  expect(stdout).not.toMatch(/converged\W+converged/i);
});

test('text is broken at spaces only, and loses no word', () => {
  expect(wrapped('the path/that/is/too/long is kept\nwhole', 2, 10)).toBe(
    'the\n  path/that/is/too/long\n  is kept\nwhole',
  );
});

/** All that the command writes to a pseudo-terminal, cut wherever it erases the line. */
function onTerminal(line) {
  const env = { ...process.env, NODE: process.execPath, CLI: inject('cli') };
  const { stdout } = spawnSync('script', ['-qc', `"$NODE" "$CLI" ${line}`, '/dev/null'], { env, encoding: 'utf8' });
  return stdout.replaceAll('\r\n', '\n').split('\r\x1b[2K');
}

test.runIf(process.platform === 'linux')('a terminal shows the progress of a factor, and then only the result', () => {
  const drawn = onTerminal('solve gallery:helmholtz:16 --preconditioner ldl --backend cpu');
  expect(drawn).toContainEqual(expect.stringMatching(/^\[[█·]{24}\] factorising: \d+%$/));
  expect(drawn.at(-1)).toMatch(/^matrix .*converged/s);
});

test.runIf(process.platform === 'linux')('a terminal gets errors in 80 columns', () => {
  for (const line of ['solve gallery:helmholtz --method lu', 'eigs gallery:helmholtz --mass M.mtx']) {
    const text = onTerminal(line).at(-1);
    expect(text).toMatch(/^error: .*\n {2}\S/);
    expect(tooWide(text)).toEqual([]);
  }
});

/** What every command owes its user. None of this may start a build. */
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import { vlynq } from '../../support/cli.js';

const COMMANDS = readdirSync(packagePath('host/cli/commands')).map((file) =>
  file.replace('.ts', '').replace('-', ' ').replace('binutils', 'objdump'),
);
const FILE = packagePath('package.json');
const env = { VLYNQ_CACHE: '/dev/null/no-builds' };
const words = (line: string) => line.split(' ').map((word) => (word === 'FILE' ? FILE : word));
const run = (line: string) => vlynq(line ? words(line) : [], { env });

describe.concurrent('help', () => {
  const sections = readFileSync(packagePath('docs/cli.md'), 'utf8').split(/^(?=## )/m);
  /** The sections that name the command in their heading or their first sentence. */
  const referenceOf = (name: string) =>
    sections.filter((text) => new RegExp(`^[^.|]*\`vlynq ${name}\``).test(text)).join('');

  test.for(['', 'bench', ...COMMANDS])(
    '`vlynq %s` has an example and a reference',
    async (name, { expect }) => {
      const { status, stdout, stderr } = await run(`${name} --help`.trim());
      expect([status, stderr]).toEqual([0, '']);
      expect(stdout).toMatch(new RegExp(`^Examples?:\\n  vlynq ${name}`, 'm'));
      expect(sections[0]).toContain(`\`vlynq ${name}`);
      const reference = `${referenceOf(name)} \`--help \`--version `;
      const options = stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm) ?? [];
      expect(options).toContain('--help');
      expect(options.filter((option) => !new RegExp(`\`${option}[ \`]`).test(reference))).toEqual(
        [],
      );
    },
  );
});

describe.concurrent('a mistake gets one line', () => {
  const needsFile = ['run', 'test', 'decode'];
  // GCC and the binutils judge their own options.
  const mistyped = COMMANDS.filter((name) => name !== 'cc' && name !== 'objdump').map((name) => [
    `${name}${needsFile.includes(name) ? ' FILE' : ''} --tiemout`,
    "unknown option '--tiemout'",
  ]);

  test.for([
    ...mistyped,
    ...needsFile.map((name) => [`${name} absent.elf`, 'no such file']),
    ['rnu', 'Did you mean run?'],
    ['cc', 'missing required argument'],
    ['run /', 'It is a folder'],
    ['run FILE --timeout soon', 'Expected a time'],
    ['run FILE --pass-on (', 'Invalid regular expression'],
    ['test FILE --run-for 0', '1 ns or more'],
    ['run FILE --gdb 70000', 'from 1 to 65535'],
    ['run FILE --peer memroy', 'Expected memory, loopback, none'],
    ['run FILE --trace absent/a.vcd', 'There is no folder absent'],
    ['run FILE --chip c6542', 'the nearest is c6452'],
    ['test FILE --chip TMS320C6748', 'floating-point'],
    ['cc --chip=dm6446 a.c', 'belongs to its ARM'],
    ['cc a.c --chip', '--chip needs a name'],
    ['run FILE --peer-chip c6452', '--peer-chip needs a second DSP'],
    ['run FILE --chip dm6437 --memory 300', 'at most 256 on the TMS320DM6437'],
    ['linux --chip dm6437', 'it runs on c6452, dm648, dm647'],
    ['linux --pins 5', '1 to 4'],
    ['test FILE --jobs 0', 'Expected a whole number'],
    ['bench tables --clock fast', 'Expected a clock'],
    ['setup extra', 'too many arguments'],
  ])('vlynq %s', async ([line, cause], { expect }) => {
    const { status, stdout, stderr } = await run(line);
    expect(stderr).toMatch(/^vlynq: .*\n$/);
    expect(stderr).toContain(cause);
    expect([status, stdout]).toEqual([/^(run|linux)/.test(line) ? 125 : 2, '']);
  });
});

test('a cache that cannot be written gets one line', async () => {
  const unset = { VLYNQ_QEMU: undefined, VLYNQ_BUNDLE: 'none', WASMTIME_DIR: undefined };
  const { status, stderr } = await vlynq(['setup'], { env: { ...env, ...unset } });
  expect(stderr).toMatch(/^vlynq: .*\/dev\/null\/no-builds.*VLYNQ_CACHE.*\n$/);
  expect(status).toBe(2);
});

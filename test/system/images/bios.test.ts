// The layouts and conventions are those of DSP/BIOS 5.41's headers: log.h, sys.h and exc.h.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { vlynq } from '../../support/cli.js';
import { runImage } from '../../support/run.js';
import { SEED } from '../../support/seed.js';
import { type Coff, STYP, writeCoff } from './coff.js';
import { saved, tiElf, toCoff } from './samples.js';

const FROM_ASSEMBLY = /^(_c_int00|GBL_boot|LOG_system|trace|fixed|raw|.*\$.*)$/;

async function program(change?: (coff: Coff) => unknown): Promise<string> {
  const coff = await toCoff(await tiElf('bios-program.c'), FROM_ASSEMBLY);
  const data = Buffer.from('host %d %d %d\0');
  coff.sections.push({ name: '.printf', run: 0x00a1_8000, flags: STYP.COPY, data });
  change?.(coff);
  return saved(writeCoff(coff));
}

const run = async (...args: string[]) => runImage(await program(), { args });

describe('the logs', () => {
  test('appear on standard error, each behind its name', async () => {
    const { status, stdout, stderr } = await run('log');
    expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
    expect(stderr.split('\n')).toEqual([
      'trace: -5 and 4294967291',
      'trace: 1 2 3 4',
      'trace: fixed is at 0x00001234',
      'trace: two',
      'trace: lines',
      'trace: host 1 2 %d',
      'trace: 0x1, 0x2, 0x3',
      'raw: host 1 2 3',
      'LOG_system: message 4',
      'LOG_system: error 5',
      'LOG_system: printf 6',
      'SYS_printf: whole',
      'SYS_printf: broken ',
      'trace: in between',
      'SYS_printf: off',
    ]);
  });

  test('lose nothing when a circular buffer wraps or a fixed one fills', async () => {
    const lines = Array.from({ length: 12 }, (_, i) => `trace: ${i}\nfixed: ${i}\n`);
    expect((await run('wrap')).stderr).toBe(lines.join(''));
  });

  test('cost the guest no cycles', async () => {
    const unwatched = await program((coff) => {
      coff.symbols = coff.symbols.filter(({ name }) => !name.includes('$datatype'));
    });
    const [shown, hidden] = [await run('cycles'), await runImage(unwatched, { args: ['cycles'] })];
    expect([shown.stderr, hidden.stderr]).toEqual(['trace: timed\nSYS_printf: timed\n', '']);
    expect(shown.status).toBeGreaterThan(20);
    expect(shown.status).toBe(hidden.status);
  });

  test("are formatted as the host's printf would", async () => {
    const image = await program();
    const spec = fc
      .tuple(
        fc.constantFrom('', '-', '0', '+', ' '),
        fc.constantFrom('', '3', '14'),
        fc.constantFrom('', '.2', '.12'),
        fc.constantFrom(...'diuxXo'),
        fc.constantFrom('%s', '%7s', '%-7.2s'),
      )
      .map((parts) => `<%${parts.slice(0, 4).join('')}>%%${parts[4]}|`);
    for (const format of fc.sample(spec, { seed: SEED, numRuns: 12 })) {
      const number = /[di]>/.test(format) ? '-191' : '0xffffff41';
      const expected = execFileSync('printf', [format, number, 'text'], { encoding: 'utf8' });
      expect((await runImage(image, { args: ['f', format] })).stderr).toBe(`trace: ${expected}\n`);
    }
  });

  test.for([
    ['%c%n%s', 'A%ntext'],
    ['%s', '0xffffff41'],
    ['%*d %', '%*d %'],
    ['%99999999999999999999x', 'ffffff41'.padStart(1024)],
  ])('do the host no harm with the format %s', async ([format, text]) => {
    expect((await run('f', format)).stderr).toBe(`trace: ${text}\n`);
  });

  test('are seen by waits, and a snapshot keeps a line that is unfinished', async () => {
    const board = await boot({ image: await program(), args: ['log'] });
    try {
      await board.waitForLine('LOG_system: error 5');
      await board.waitForText('SYS_printf: wh');
      await board.restore(await board.snapshot());
      expect(await board.waitForLine('ole')).toBe('ole');
    } finally {
      await board.close();
    }
  });

  test('are seen by patterns', async () => {
    const result = await vlynq(['run', await program(), '--fail-on=^LOG_system: error', 'log']);
    expect(result.status).toBe(1);
  });
});

describe('the arguments', () => {
  test('reach main() with the environment', async () => {
    const { stderr } = await runImage(await program(), { args: ['v', 'a b'], env: { N: '1' } });
    expect(stderr).toBe('trace: image\ntrace: v\ntrace: a b\ntrace: N=1\n');
  });

  test('are refused with the setting to raise', async () => {
    const { status, stderr } = await run('x'.repeat(100));
    expect(status).toBe(125);
    expect(stderr).toMatch(
      /has 128 bytes for arguments in \.args.* 135; raise bios\.MEM\.ARGSSIZE/,
    );
  });
});

test.for([
  { how: 'exit', status: 5, stderr: /^$/ },
  { how: 'rtdx and exit, with data that no probe takes', status: 8, stderr: /^$/ },
  { how: 'sys_exit', status: 6, stderr: /^$/ },
  { how: 'abort', status: 134, stderr: /^SYS_abort: bad 1 2 3\nSYS_abort\(\) was called by main,/ },
  { how: 'x', status: 134, stderr: /after an exception at PC 0x\w+ in log_of_each_kind\n/ },
  { how: 'halt', status: 134, stderr: /^UTL_halt\(\) was called by main,/ },
  { how: 'Exit, whose handler aborts', status: 134, stderr: /^abort\(\) was called by failing_h/ },
  {
    how: 'Sys_exit, whose handler aborts',
    status: 134,
    stderr: /^abort\(\) was called by failing/,
  },
])('a program that ends by $how has the status $status', async ({ how, status, stderr }) => {
  expect(await run(how)).toMatchObject({ status, stderr: expect.stringMatching(stderr) });
});

test('a program without exit() has C$$EXIT at 0, and still ends', async () => {
  const image = await program((coff) => {
    coff.symbols.find(({ name }) => name === 'C$$EXIT').address = 0;
  });
  expect((await runImage(image, { args: ['s'] })).status).toBe(6);
});

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../host/paths.js';
import { listFiles } from '../../host/setup/cache.js';
import { ensureLinux, ensureToolchain } from '../../host/setup/index.js';
import { compilerVariables } from '../../host/setup/linux.js';
import { execute, temporaryFolder, vlynq } from '../support/cli.js';
import { runImage } from '../support/run.js';

beforeAll(async () => void (await ensureLinux()));

const linux = (...args: string[]) => vlynq(['linux', '--timeout', '120', ...args]);

test("nothing of ours replaces or patches the kernel's VLYNQ driver or its header", () => {
  const overlay = packagePath('linux/kernel');
  const touched = listFiles(overlay).flatMap((file) =>
    file.endsWith('.patch')
      ? readFileSync(join(overlay, file), 'utf8').match(/(?<=^\+\+\+ b\/)\S+/gm)
      : file,
  );
  expect(touched).toContain('drivers/vlynq/Kconfig');
  expect(touched).not.toContain('drivers/vlynq/vlynq.c');
  expect(touched).not.toContain('include/linux/vlynq.h');
});

test("the kernel's makefiles can use a compiler whose path has a space", async () => {
  const cwd = temporaryFolder();
  const toolchain = join(cwd, 'my tools');
  cpSync(await ensureToolchain(), toolchain, { recursive: true });
  // As the kernel finds the compiler's own headers.
  const makefile = `--eval=CC = $(CROSS_COMPILE)gcc
all:; $(CC) -nostdinc -isystem $(shell $(CC) -print-file-name=include) -include stdarg.h -E -xc /dev/null`;
  const made = await execute('make', [makefile, ...compilerVariables(cwd, toolchain)], { cwd });
  expect(made).toMatchObject({ status: 0, stdout: expect.stringContaining('va_list') });
});

test('the driver probes the clock, reads the ID, maps, moves data and takes interrupts', async () => {
  const { status, stdout, stderr } = await linux('ignore_loglevel');
  expect(stdout).toMatch(
    new RegExp(
      [
        'Linux version 5\\.10\\.',
        'vlynq0: using local clock divisor [2-8]',
        'Found a VLYNQ device: 0000002f',
        'Driver found for VLYNQ device: 0000002f',
        "32 MiB of the peer's RAM at 0x38000200",
        'init: process 1 in user mode on Linux 5\\.10\\.',
        'init: wrote and verified 262144 bytes',
        ': +3 +vlynq +vlynq_ram',
        'reboot: Power down',
      ].join('.*'),
      's',
    ),
  );
  expect(stdout).not.toMatch(/WARNING|BUG|Oops/);
  expect(status, stderr).toBe(0);
});

test('it does the same with the caches on, and noise in RAM, and draws no cache warning', async () => {
  const [plain, cached] = await Promise.all([linux(), linux('--caches', '--ram-noise', '1')]);
  expect(cached.stdout).toContain('init: wrote and verified 262144 bytes');
  expect(cached.status).toBe(0);
  expect(cached.stderr).toBe(plain.stderr);
});

test('the data really crosses the wire, and two boots are identical', async () => {
  const trace = join(temporaryFolder(), 'link.jsonl');
  const [traced, plain] = await Promise.all([linux('--trace', trace), linux()]);
  expect(traced).toEqual(plain);
  const lines = readFileSync(trace, 'utf8').trim().split('\n');
  expect(lines.length).toBeGreaterThan(2 * 65536);
});

test.each([
  ['the peer supplies the clock', ['--far', 'clkdir=1'], 'using remote clock divisor'],
  ['an oscillator supplies it', ['--external-clock', '50'], 'using external clock'],
  ['there is one pin each way', ['--pins', '1'], 'using local clock divisor'],
])('it works when %s', async (_name, options, choice) => {
  const { status, stdout } = await linux(...options, 'ignore_loglevel');
  expect(stdout).toContain(choice);
  expect(status, stdout).toBe(0);
});

test('with no peer the probe gives up, init fails and the kernel panics', async () => {
  const { status, stdout } = await linux('--peer', 'none');
  expect(stdout).not.toContain('Found a VLYNQ device');
  expect(stdout).toMatch(/init: FAILED to open \/dev\/vlynq-ram.*Kernel panic/s);
  expect(status).toBe(1);
});

test('the kernel image boots on its own', async () => {
  const { status, stdout } = await runImage((await ensureLinux()).kernel, { timeoutSeconds: 120 });
  expect(stdout).toContain('init: wrote and verified');
  expect(status).toBe(0);
});

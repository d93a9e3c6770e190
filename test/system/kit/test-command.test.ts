import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { ensurePackages } from '../../../host/setup/index.js';
import { execute, temporaryFolder, VLYNQ, vlynq } from '../../support/cli.js';
import { compile, compileText } from '../../support/firmware.js';

const program = (body: string): Promise<string> =>
  compileText(`#include <stdio.h>\nint main(void) { ${body} }`);

const IMAGES = {
  'pass.elf': await program('puts("fine");'),
  'a<b>&"c".elf': await program(String.raw`puts("]]> </x> \033[2J \xff \1"); return 125;`),
  'crash.elf': await program('((void (*)(void))0x70000000)();'),
  'sleep.elf': await program('__asm__("idle");'),
  'hang.elf': await program('for (volatile unsigned i = 0; ; i++) {}'),
};

function folderOfImages(): string {
  const folder = temporaryFolder();
  for (const [name, path] of Object.entries(IMAGES)) copyFileSync(path, join(folder, name));
  writeFileSync(join(folder, 'junk.elf'), 'junk');
  return folder;
}

/** As a real XML parser sees it. */
async function xpath(file: string, expression: string): Promise<string> {
  await ensurePackages(['libxml2-utils']);
  const { stdout, stderr } = await execute('xmllint', ['--xpath', `string(${expression})`, file]);
  expect(stderr).toBe('');
  return stdout.trim();
}

describe('vlynq test', () => {
  test('gives each image its own verdict, on the screen and as JUnit', async () => {
    const cwd = folderOfImages();
    const images = [...Object.keys(IMAGES).reverse(), 'junk.elf'];
    const flags = ['--junit', 'r.xml', '--timeout', '2', '--jobs', '2'];
    const { status, stdout, stderr } = await vlynq(['test', ...images, ...flags], { cwd });
    expect([status, stderr]).toEqual([1, '']);
    expect(stdout).toMatch(/\/6\] ok +pass\.elf/);
    expect(stdout).toMatch(
      /FAIL +a<b>&"c"\.elf .*: exited with status 125\n +\| \]\]> <\/x> \\x1b/,
    );
    expect(stdout).toMatch(/ERROR crash\.elf .*0x70000000/);
    expect(stdout).toMatch(/ERROR hang\.elf .*timed out after 2 s at PC \w+ in main/);
    expect(stdout).toMatch(/ERROR sleep\.elf .*deadlock.* in main/);
    expect(stdout).toMatch(/ERROR junk\.elf .*: .*junk\.elf/);
    expect(stdout).toMatch(/\n1 passed, 1 failed, 4 in error/);

    const report = join(cwd, 'r.xml');
    const totals = 'concat(/*/@tests, /*/@failures, /*/@errors, count(//error))';
    expect(await xpath(report, totals)).toBe('6144');
    expect(await xpath(report, '//testcase[4][failure]/@name')).toBe('a<b>&"c".elf');
    expect(await xpath(report, '//testcase[4]/system-out')).toBe(']]> </x> \\x1b[2J \ufffd \\x01');
  });

  test('gives an image the same board, to the cycle, whatever ran before it', async () => {
    const source = (salt: number): string => `
      #include <c6452.h>
      #include <stdio.h>
      static volatile uint32_t *const places[] = {
        (void *)0x00a10000, (void *)0xe4000000, (void *)VLYNQ_WINDOW, &VLYNQ->INTPTR };
      int main(void) {
        tsc_start();
        VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR;
        VLYNQ->XAM = VLYNQ_WINDOW;
        while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {}
        VLYNQ->RRAMO1 = 0x80000000;
        VLYNQ->RRAMS1 = 4;
        for (int i = 0; i < 4; i++) { printf("%lu ", *places[i]); *places[i] = ${4 * salt}; }
        uart_print("${'u'.repeat(salt)} ");
        delay_cycles(40000);
        while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {}
        printf("%lu %lx\\n", (unsigned long)tsc_read(), VLYNQ->RSTAT);
        return 1;
      }`;
    const [a, b] = await Promise.all([1, 30].map((salt) => compileText(source(salt))));
    const cwd = folderOfImages();
    const fault = ['--fault', 'pull-cable,at=20us,for=60us'];
    const [alone] = await Promise.all([
      vlynq(['run', b, ...fault]),
      vlynq(['test', a, b, b, 'junk.elf', b, 'crash.elf', b, '-j1', '--junit=r', ...fault], {
        cwd,
      }),
    ]);
    expect(alone.stdout).toMatch(/0 0 0 0 \d+ /);
    const same = `count(//system-out[normalize-space() = "${alone.stdout.trim()}"])`;
    expect(await xpath(join(cwd, 'r'), same)).toBe('4');
  });

  test('splits the images among shards, whatever their order', async () => {
    const cwd = folderOfImages();
    const [first, second] = await Promise.all([
      vlynq(['test', 'crash.elf', 'pass.elf', '--shard', '1/2'], { cwd }),
      vlynq(['test', 'pass.elf', 'crash.elf', '--shard', '2/2'], { cwd }),
    ]);
    expect([first.status, second.status]).toEqual([1, 0]);
    expect(second.stdout).toMatch(/^\[1\/1\] ok +pass\.elf/);
  });

  test('keeps the results so far after Ctrl-C', async () => {
    const cwd = folderOfImages();
    const args = ['test', 'pass.elf', 'hang.elf', 'crash.elf', '-j1', '--junit', 'r.xml'];
    const child = spawn(process.execPath, [VLYNQ, ...args], { cwd });
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([130, null]);
    expect(await xpath(join(cwd, 'r.xml'), 'concat(/*/@tests, count(//skipped))')).toBe('32');
  });

  test.for([['none.elf'], ['pass.elf', '--shard', '3/2'], ['pass.elf', '--junit', 'no/r.xml']])(
    'refuses mistake %# in one line',
    async (args) => {
      const { status, stdout, stderr } = await vlynq(['test', ...args], { cwd: folderOfImages() });
      expect([status, stdout]).toEqual([2, '']);
      expect(stderr).toMatch(/^vlynq: .*\n$/);
      expect(stderr).toContain(args.at(-1));
    },
  );
});

describe('--coverage', () => {
  test.for([
    ['covered.c', '-O0', 1],
    ['covered.c', '-Og', 2],
    ['parallel.s', '-Wa,-g', 1],
  ] as const)('counts the lines of %s with %s, over %d runs', async ([name, level, runs]) => {
    const source = fileURLToPath(new URL(`firmware/${name}`, import.meta.url));
    const image = await compile(source, [level]);
    const file = join(temporaryFolder(), 'lcov.info');
    const { status } = await vlynq(['test', ...Array(runs).fill(image), '--coverage', file]);
    expect(status).toBe(0);
    const records = readFileSync(file, 'utf8').split('\n');
    const expected = readFileSync(source, 'utf8')
      .split('\n')
      .flatMap((line, i) => {
        const count = /(?:\/\*|;) (\d+)(?: \*\/)?$/.exec(line)?.[1];
        return count ? [`DA:${i + 1},${runs * Number(count)}`] : [];
      });
    expect(expected.length).toBeGreaterThan(4);
    expect(records).toEqual(expect.arrayContaining([...expected, `FNDA:${runs},main`]));
    expect(records.filter((record) => record.startsWith('SF:'))).toEqual([`SF:${source}`]);
  });

  test('asks for -g, after it has written the results', async () => {
    const cwd = temporaryFolder();
    const image = await compileText('int main(void) { return 0; }', ['-g0']);
    const { status, stderr } = await vlynq(['test', image, '--coverage=c', '--junit=r'], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining('compile it with -g')]);
    expect(await xpath(join(cwd, 'r'), '/*/@tests')).toBe('1');
  });
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { ensurePackages, ensureQemu } from '../../../host/setup/index.js';
import { execute, temporaryFolder, VLYNQ, vlynq } from '../../support/cli.js';
import { compile, compileText } from '../../support/firmware.js';
import { messagesOf } from '../../support/run.js';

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

/** An environment in which each start of QEMU is counted. */
async function countStarts(): Promise<{ env: NodeJS.ProcessEnv; starts: () => number }> {
  const [folder, qemu] = [temporaryFolder(), realpathSync(await ensureQemu())];
  const [wrapper, log] = [join(folder, 'qemu'), join(folder, 'starts')];
  writeFileSync(wrapper, `#!/bin/sh\necho >> '${log}'\nexec '${qemu}' "$@"\n`, { mode: 0o755 });
  symlinkSync(join(dirname(qemu), 'hw'), join(folder, 'hw'));
  return { env: { VLYNQ_QEMU: wrapper }, starts: () => readFileSync(log).length };
}

/** Harmless, but any word for QEMU makes each image start a new one. */
const NEW_QEMU_EACH_TIME = '--qemu-arg=-no-user-config';

/** Each DSP writes to the other's inbox. The peer then does what it was sent. */
const twoDsps = (role: string): Promise<string> =>
  compileText(`
    #include <c6452.h>
    #include <stdio.h>
    #include <stdlib.h>
    static volatile uint32_t inbox, *const stale = (void *)0xe4000000;
    static uint32_t exchange(uint32_t ctrl, uint32_t word) {
      VLYNQ->RAMO1 = (uint32_t)&inbox;
      VLYNQ->RAMS1 = 4;
      VLYNQ->XAM = VLYNQ_WINDOW;
      VLYNQ->CTRL = ctrl;
      while (!(VLYNQ->STAT & VLYNQ_STAT_LINK) || !VLYNQ->RRAMS1) {}
      REG32(VLYNQ_WINDOW) = word;
      while (!inbox) {}
      printf("%lu %lu %lu\\n", (*stale)++, inbox, (unsigned long)tsc_read());
      return inbox;
    }
    int main(int argc, char **argv) { tsc_start(); ${role} }`);

const PEER = await twoDsps(String.raw`
  uint32_t order = exchange(0, atoi(argv[1]));
  fprintf(stderr, "%5000d\n", 1);
  uart_print("no end of line");
  if (order == 3) ((void (*)(void))0x70000000)();
  while (order == 4) irq_wait();
  return order == 2 ? 7 : 0;`);

/** With a peer that succeeds, fails, crashes and sleeps. */
const LEADERS = await Promise.all(
  [1, 2, 3, 4].map((order) =>
    twoDsps(`exchange(VLYNQ_CTRL_CLKDIR, ${order}); delay_cycles(${3e6 + order});
             printf("done at %lu\\n", (unsigned long)tsc_read());`),
  ),
);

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

  test('keeps its QEMU with a second DSP, and gives what vlynq run does', async () => {
    const [cwd, { env, starts }] = [temporaryFolder(), await countStarts()];
    const peer = ['--peer', PEER, '--peer-arg', '42'];
    const order = [0, 1, 3, 0, 2, 3];
    const images = order.map((n) => LEADERS[n]);
    await vlynq(['test', ...images, ...peer, '-j1', '--junit=r'], { cwd, env });
    expect(starts()).toBe(2);

    const alone = await Promise.all(LEADERS.map((image) => vlynq(['run', image, ...peer])));
    expect(alone.map(({ status }) => status)).toEqual([0, 7, 125, 0]);
    expect(alone[0].stdout).toMatch(/^0 42 \d+$[^]*^done at \d+\n\[peer\] no end of line\n$/m);
    for (const [i, n] of order.entries()) {
      const field = (path: string) => xpath(join(cwd, 'r'), `//testcase[${i + 1}]/${path}`);
      const { status, stdout, stderr } = alone[n];
      // Of an image that passed, the report keeps the end.
      const kept = status
        ? stdout
        : `[${stdout.length - 2048} characters left out]\n${stdout.slice(-2048)}`;
      expect(await field('system-out')).toBe(kept.trim());
      expect(await field('system-err')).toBe(messagesOf(stderr).trim());
      expect(await field('failure/@message')).toBe(n === 1 ? 'the peer exited with status 7' : '');
      expect(await field('error/@message')).toMatch(n === 2 ? /^peer: .*0x70000000/ : /^$/);
    }
  });

  test('gives a second DSP its own code again, past a flush, after it has changed that', async () => {
    const peer = await compileText(`
      #include <stdint.h>
      #include <string.h>
      __attribute__((noipa, aligned(32))) static int one(void) { return 1; }
      __attribute__((noipa, aligned(32))) static int two(void) { return 2; }
      int main(void) {
        int before = one();
        memcpy((void *)(uintptr_t)one, (void *)(uintptr_t)two, 32);
        return before != 1 || one() != 2;
      }`);
    // Each takes about a third of a megabyte of translated code.
    const image = await program('for (volatile int i = 0; i < 9999; i++) {} printf("%g", 1e-3);');
    const args = ['test', ...Array(20).fill(image), '--peer', peer, '-j1', '--coverage=c'];
    const [cwd, { env, starts }] = [temporaryFolder(), await countStarts()];
    expect((await vlynq(args, { cwd, env })).stdout).toContain('\n20 passed');
    expect(starts()).toBe(1);
    const calls = readFileSync(join(cwd, 'c'), 'utf8').match(/^FNDA:.*,(main|one)/gm);
    expect(calls?.sort()).toEqual(['FNDA:20,main', 'FNDA:20,main', 'FNDA:40,one']);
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

  test.for([
    ['alone', () => [...Object.keys(IMAGES).slice(0, 4), 'pass.elf', 'junk.elf', 'pass.elf'], 4, 3],
    ['with a second DSP', () => [...LEADERS, '--peer', PEER, '--peer-arg=42'], 2, 4],
  ] as const)('counts in a kept QEMU what new ones do: %s', async ([, args, qemus, mostRuns]) => {
    const [cwd, { env, starts }] = [folderOfImages(), await countStarts()];
    await vlynq(['test', ...args(), '-j1', '--coverage=kept'], { cwd, env });
    await vlynq(['test', ...args(), '--coverage=new', NEW_QEMU_EACH_TIME], { cwd });
    expect(starts()).toBe(qemus);
    const [kept, fresh] = ['kept', 'new'].map((name) => readFileSync(join(cwd, name), 'utf8'));
    const calls = fresh.match(/(?<=^FNDA:)\d+(?=,main$)/gm)?.map(Number);
    expect(calls?.sort()).toEqual([...Array(mostRuns).fill(1), mostRuns]);
    expect(kept).toBe(fresh);
  });

  test("lists all of the user's code, wherever it lies", async () => {
    const folder = temporaryFolder();
    const files = {
      'a.c': '#include <stdio.h>\nint far(void);\nint main(void) { return puts("") < far(); }',
      'b.c':
        '__attribute__((section(".text.unlikely"))) int far(void) { return 0; }\nvoid unused(void) {}',
      'data.c': 'int only_data = 1;',
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const image = await compile(Object.keys(files).map((name) => join(folder, name)));
    await vlynq(['test', image, '--coverage=c'], { cwd: folder });
    const calls = readFileSync(join(folder, 'c'), 'utf8').match(/^FNDA:.*/gm);
    expect(calls).toEqual(['FNDA:1,main', 'FNDA:1,far', 'FNDA:0,unused']);
  });

  test('asks for -g, after it has written the results', async () => {
    const cwd = temporaryFolder();
    const image = await compileText('int main(void) { return 0; }', ['-g0']);
    const { status, stderr } = await vlynq(['test', image, '--coverage=c', '--junit=r'], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining('compile it with -g')]);
    expect(await xpath(join(cwd, 'r'), '/*/@tests')).toBe('1');
  });
});

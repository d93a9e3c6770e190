// The real debugger against the stub. test/system/debug has the finer points.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ensureGdb } from '../../host/setup/index.js';
import { addressesOf } from '../support/binutils.js';
import { execute, temporaryFolder } from '../support/cli.js';
import { compile, compileText } from '../support/firmware.js';
import { bootForDebugger } from '../support/remote.js';

let gdb: string;
beforeAll(async () => void (gdb = await ensureGdb()));

async function session(cached: string, ...commands: string[]) {
  // GDB warns if the source is newer, as it is in a new checkout with an old cache.
  const image = join(temporaryFolder(), 'debuggee.elf');
  copyFileSync(cached, image);
  const { port, result } = await bootForDebugger(image, { timeoutSeconds: 120 });
  const script = [`target remote 127.0.0.1:${port}`, ...commands].flatMap((each) => ['-ex', each]);
  const { stdout, stderr } = await execute(gdb, ['-batch', '-nx', image, ...script]);
  expect(stderr).toBe('');
  return { transcript: stdout, run: await result };
}

const values = (transcript: string) => transcript.match(/(?<=^\$\d+ = ).*/gm);

test('a C program: breakpoints, frames, variables, watchpoints and calls', async () => {
  const source = `#include <stdio.h>
    int total;
    int square(int n) {
      return n * n;
    }
    int main(void) {
      for (int i = 1; i <= 4; i++) {
        total += square(i);
      }
      printf("%d\\n", total);
      return 3;
    }`;
  const { transcript, run } = await session(
    await compileText(source, ['-O0']),
    ...[
      'break square if n == 2',
      'continue',
      'backtrace',
      'finish',
      'delete',
      'next',
      'print total',
    ],
    ...['print square(12)', 'watch total', 'continue', 'set var total = 100', 'delete', 'continue'],
  );
  expect(transcript).toMatch(/^#0 {2}square \(n=2\) at .*:4\n#1 .* in main \(\) at .*:8$/m);
  expect(transcript).toContain('Value returned is $1 = 4');
  expect(values(transcript)).toEqual(['5', '144']);
  expect(transcript).toContain('Old value = 5\nNew value = 14');
  expect(transcript).toContain('exited with code 03');
  expect(run).toMatchObject({ status: 3, stdout: '116\n' });
});

test('stepi and breakpoints follow delay slots, SPLOOP and compact code', async () => {
  const image = await compile(new URL('../system/debug/debuggee.S', import.meta.url));
  const at = await addressesOf(image);
  const where = 'printf "at %u\\n", $pc';
  const step = (count: number) => Array(count).fill(['stepi', where]).flat();
  const { transcript, run } = await session(
    image,
    ...['break *branch', 'break *slot4', 'break *sum', 'break *first', 'continue', ...step(7)],
    ...['print $A6', 'continue', ...step(2), 'continue', ...step(4)],
    ...['print $A4', 'print $ILC', 'print/x $GFPGFR', 'continue'],
  );
  const labels = [
    ...['slot1', 'slot2', 'slot3', 'slot4', 'slot5', 'landed', 'loaded', 'kernel', 'after'],
    ...['second', 'third', 'fourth', 'whole'],
  ];
  expect(transcript.match(/^at \d+$/gm)).toEqual(labels.map((label) => `at ${at[label]}`));
  expect(values(transcript)).toEqual(['10', '45', '0', '0x700001d']);
  expect(run.status).toBe(109);
});

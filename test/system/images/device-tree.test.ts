import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { RunOptions } from '../../../host/qemu/index.js';
import { temporaryFolder } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { deviceTree, saved } from './samples.js';

const tree = await deviceTree();

/** Stands in for Linux: saves the memory from its own end to the end of the tree. */
const kernel = await compileText(
  `#include <stdio.h>
  extern char __heap_start[];
  unsigned entry_registers[2] = { 1, 1 };
  __asm__(".globl enter\\nenter: mvkl .s1 entry_registers, A5\\nmvkh .s1 entry_registers, A5\\n"
          "b .s1 _start\\nstw .d1t1 A4, *A5\\nstw .d1t2 B4, *+A5[1]\\nnop 3");
  int main(void) {
    unsigned *tree = (unsigned *)entry_registers[1];
    FILE *file = fopen("memory", "w");
    fwrite(__heap_start, 1, (char *)tree + __builtin_bswap32(tree[1]) - __heap_start, file);
    printf("%u %u %u", entry_registers[0], (unsigned)__heap_start, entry_registers[1]);
    return fclose(file);
  }`,
  ['-Wl,-e,enter'],
);

async function boot(options: RunOptions) {
  const dir = temporaryFolder();
  const { stdout, stderr } = await runImage(kernel, { ...options, dir });
  expect(stderr).toBe('');
  const [magic, end, address] = stdout.split(' ').map(Number);
  const dump = readFileSync(join(dir, 'memory'));
  const memory = (from: number, to?: number) => dump.subarray(from - end, to && to - end);
  const passed = saved(memory(address));
  const get = (...query: string[]) => `${execFileSync('fdtget', [passed, ...query])}`.trim();
  return { magic, end, address, memory, get };
}

test('the tree is passed in A4 and B4, with the command line and the initrd', async () => {
  const initrd = Buffer.from(Array.from({ length: 70_001 }, (_, i) => i % 251));
  const { magic, end, address, memory, get } = await boot({
    dtb: saved(tree),
    initrd: saved(initrd),
    args: ['console=ttyS0', 'quiet'],
  });
  const [from, to] = ['start', 'end'].map((n) => Number(get('/chosen', `linux,initrd-${n}`)) >>> 0);
  expect(magic).toBe(0xd00dfeed);
  expect([get('/', 'model'), get('/chosen', 'bootargs')]).toEqual(['evm', 'console=ttyS0 quiet']);
  expect(memory(from, to).equals(initrd)).toBe(true);
  expect(end <= from && to <= address).toBe(true);
});

test("the tree's own command line stands unless another is given", async () => {
  const dtb = saved(await deviceTree('chosen { bootargs = "own"; };'));
  expect((await boot({ dtb })).get('/chosen', 'bootargs')).toBe('own');
  expect((await boot({ dtb, args: ['given'] })).get('/chosen', 'bootargs')).toBe('given');
});

test('the command line reaches the kernel as it was written', async () => {
  const args = ['mtdparts=nor:1M(boot)', 'memmap=4M$0xe1000000', 'dyndbg="file a.c +p" quiet'];
  expect((await boot({ dtb: saved(tree), args })).get('/chosen', 'bootargs')).toBe(
    'mtdparts=nor:1M(boot) memmap=4M$0xe1000000 dyndbg="file a.c +p" quiet',
  );
});

test.for<[string, () => RunOptions, RegExp]>([
  [
    'source for a blob',
    () => ({ dtb: saved('/dts-v1/;'.padEnd(99)) }),
    /is not a device tree blob/,
  ],
  ['a truncated tree', () => ({ dtb: saved(tree.subarray(0, 60)) }), /damaged.*TRUNCATED/],
  ['an initrd without a tree', () => ({ initrd: saved('x') }), /needs a device tree|-dtb/],
  [
    'an initrd too large for the memory',
    () => ({ dtb: saved(tree), initrd: saved(Buffer.alloc(1 << 20)), memoryMib: 1 }),
    /does not fit in memory: it needs 1048576 bytes/,
  ],
])('%s is refused', async ([, options, cause]) => {
  const { status, stderr } = await runImage(kernel, options());
  expect(stderr).toMatch(cause);
  expect(status).toBe(125);
});

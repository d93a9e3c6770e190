import { expect, test } from 'vitest';
import { addressesOf, hex8 } from '../../support/binutils.js';
import { compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';

/** Runs `code` in the function `culprit`, and gives the one message that ends the run. */
async function crash(code: string) {
  const image = await compileText(`#include <stdio.h>
    __attribute__((noipa)) void culprit(void) { __asm__ volatile(${JSON.stringify(code)}); }
    int main(void) { puts("before"); culprit(); puts("after"); }`);
  const { status, stdout, stderr } = await runImage(image);
  expect({ status, stdout }).toEqual({ status: 125, stdout: 'before\n' });
  // The rest is its backtrace.
  const [message, ...others] = stderr.match(/^\S.*\n/gm) ?? [];
  expect(others).toEqual([]);
  const { here } = await addressesOf(image);
  return { message, here: `0x${hex8(here)}` };
}

test('an illegal opcode ends the run with the PC, its function and the code', async () => {
  const { message, here } = await crash('mvk .s1 77, A4\nhere: .word 0x56454314');
  expect(message).toContain(
    `illegal opcode at PC ${here} in culprit: <undefined instruction 0x56454314>`,
  );
});

test.for([
  'addsp .l1 A4, A5, A4',
  'mpysp .m2 B4, B5, B4',
  'mpydp .m1 A5:A4, A7:A6, A5:A4',
  'rcpsp .s1 A4, A4',
  'intsp .l1 A4, A4',
  'mpyi .m1 A4, A5, A4',
])('the C67x instruction %s is named as such', async (instruction) => {
  const { message, here } = await crash(`.arch c674x\nhere: ${instruction}\n.arch c64x+`);
  expect(message).toContain('C67x');
  const written = instruction.toLowerCase().replaceAll(', ', ',');
  expect(message.toLowerCase()).toContain(`pc ${here} in culprit: ${written}\n`);
});

test.for([
  { where: 'null', target: 0 },
  { where: 'no memory', target: 0x12345678 },
  { where: 'a peripheral', target: 0x02047000 },
  { where: 'the VLYNQ window', target: 0x4c000000 },
])('a wild jump to $where names the target and where it came from', async ({ target }) => {
  const load = `mvkl .s2 ${target}, B4\nmvkh .s2 ${target}, B4`;
  const { message, here } = await crash(`${load}\nhere: b .s2 B4\nnop 5`);
  expect(message).toContain(
    `PC 0x${hex8(target)}, after a jump from PC ${here} in culprit: b .S2 b4`,
  );
});

test('a jump into empty memory ends the run too', async () => {
  const { message } = await crash(
    'mvkl .s2 0xa00000, B4\nmvkh .s2 0xa00000, B4\nhere: bnop .s2 B4, 5',
  );
  expect(message).toMatch(
    /nothing but zeros to run at PC 0x00a00000, after a jump from .* in culprit/,
  );
});

test('a crash of the second DSP says so', async () => {
  const image = await compileText('int main(void) { for (;;); }');
  const peer = { image: await compileText('int main(void) { __asm__(".word 0x56454314"); }') };
  const { status, stderr } = await runImage(image, { peer });
  expect(stderr).toMatch(/: peer: illegal opcode at PC \w+ in main/);
  expect(status).toBe(125);
});

test("an exception that reaches vlynq cc's vector blames no caller", async () => {
  const image = await compileText(`#include <chip.h>
    int main(void)
    {
        irq_attach(4, 0, 0);
        CREG_WRITE(TSR, CREG_READ(TSR) | 4); /* GEE */
        __asm__ volatile("swe\\n nop 9");
    }`);
  const { status, stderr } = await runImage(image);
  expect(stderr).toMatch(/^abort\(\) was called for an exception or NMI, which has no handler\n/);
  expect(status).toBe(134);
});

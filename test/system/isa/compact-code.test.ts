/** Two mistakes that have been reported against other C6x tools. */
import { describe, expect, test } from 'vitest';
import { assemble } from './support/binutils.js';
import { disassemble } from './support/disassembly.js';
import { Code, EXIT, runJobs, type State } from './support/runner.js';

/** Runs from the first word with A4 = 0. `inputs` is given the code's address. */
async function run(words: Uint32Array, inputs = (_base: number): State => ({})): Promise<State> {
  const code = new Code();
  const entry = code.place([[0, [...words, ...EXIT]]]);
  const [changes] = await runJobs(code, [{ entry, inputs: { a4: 0, ...inputs(entry) } }]);
  return changes;
}

describe('the displacement of a 32-bit BNOP', () => {
  /** BNOP by 20, and from offset 32 to 96 instructions that count in A4. */
  const program = (word7: string): Promise<Uint32Array> =>
    assemble(`
      .word 20 << 16 | 5 << 13 | 0x120
      .fill 6, 4, 0
      .word ${word7}
      .rept 16
      add .l1 1, a4, a4
      .endr`);

  test.each([
    { unit: 'halfwords in a packet with a header', word7: '0xe0000000', offset: 40 },
    { unit: 'words in a packet without one', word7: '0', offset: 80 },
  ])('counts $unit', async ({ word7, offset }) => {
    const words = await program(word7);
    expect((await run(words)).a4).toBe((96 - offset) / 4);
    expect((await disassemble(words)).get(0)).toBe(`bnop .S1 0xe80000${offset.toString(16)},5`);
  });
});

describe('a compact instruction takes its meaning from a header not seen before', () => {
  /**
   * Read with the header of the packet that leads here, or with none, the halfword at offset 38
   * would not be `sadd .L1 a20,a21,a22`: this header has RS and SAT.
   */
  const program = (arrival: string): Promise<Uint32Array> =>
    assemble(`
      ${arrival}
      .balign 32
      .short 0x0c6e, 0x0c6e, 0xba66, 0x82e0
      .fill 5, 4, 0
      .word 0xe0684000`);

  const sources = { a20: 0x7ffffff0, a21: 0x100 };

  test.each([
    ['a branch', 'bnop .s2 b4, 5'],
    ['a return from an interrupt', 'mvc .s2 b4, irp\n b .s2 irp\n nop 5'],
  ])('when reached by %s', async (_name, arrival) => {
    const changes = await run(await program(arrival), (base) => ({ ...sources, b4: base + 38 }));
    expect(changes).toEqual({ a22: 0x7fffffff, sat: 1, ssr: 1, cycles: expect.any(Number) });
  });

  test('when reached by a return from a function with another header', async () => {
    const words = await assemble(`
      .short 0x041b, 0x82e0     ; callp .S2 to offset 64, b3; sadd .L1 a20,a21,a22
      bnop .s2 b4, 5
      .fill 5, 4, 0
      .word 0xe028c000          ; RS, BR and SAT
      .fill 8, 4, 0
      .short 0xba66, 0xa1ef     ; add .L1 a4,1,a4; bnop .S2 b3,5
      .fill 6, 4, 0
      .word 0xe0200000`);
    const changes = await run(words, (base) => ({ ...sources, b4: base + 96 }));
    expect(changes).toMatchObject({ a4: 1, a22: 0x7fffffff, sat: 1 });
    expect(changes.b3 % 32).toBe(2);
  });
});

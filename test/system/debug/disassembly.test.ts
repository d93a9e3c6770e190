import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addressesOf, binutil } from '../../support/binutils.js';
import { temporaryFolder } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { Remote } from '../../support/remote.js';

const image = await compile(new URL('debuggee.S', import.meta.url));
const at = await addressesOf(image);

/** A listing's instructions by address, with targets as bare numbers. */
function parse(listing: string): Map<number, string> {
  const lines = listing.matchAll(/^(?:0x)?([\da-f]{8}):\s+[\da-f]+\s+(.*)$/gm);
  const plain = (text) =>
    text
      .replace(/([\da-f]{8}) <.*>/, '0x$1')
      .replace(/\s+/g, ' ')
      .trim();
  return new Map([...lines].map(([, address, text]) => [parseInt(address, 16), plain(text)]));
}

const objdump = parse(await binutil('objdump', '-dz', image));
const fromObjdump = (addresses: Iterable<number>) =>
  new Map([...addresses].map((address) => [address, objdump.get(address)]));

test('-d in_asm lists the code that ran as objdump does, under its function', async () => {
  const log = join(temporaryFolder(), 'log');
  await runImage(image, { qemuArgs: ['-d', 'in_asm', '-D', log] });
  const text = readFileSync(log, 'utf8');
  const listing = parse(text);
  expect(listing).toEqual(fromObjdump(listing.keys()));
  for (const label of ['_start', 'slot5', 'landed', 'sum', 'kernel', 'first', 'whole', 'done']) {
    expect(listing.has(at[label]), label).toBe(true);
  }
  expect(text).toMatch(new RegExp(`IN: PC 0x${at.main.toString(16)} in main, \\d+ clocks\\n`));
});

test('the monitor disassembles compact code that has never run, from any halfword', async () => {
  const gdb = await Remote.start(image);
  const listing = parse(await gdb.monitor(`x/9i ${at.first}`));
  expect(listing).toEqual(fromObjdump(listing.keys()));
  expect([...listing.values()].slice(0, 6)).toEqual([
    ...['mvk .S1 18,a1', 'add .L1 a1,a4,a4', 'add .L1 a2,a4,a4', '|| mvk .S1 8,a3'],
    ...['add .L1 a3,a4,a4', 'addk .S1 64,a4'],
  ]);
  expect(listing.get(at.compact + 28)).toBe('<fetch packet header 0xe1e00020>');
});

test('the monitor shows the registers and what is in flight', async () => {
  const gdb = await Remote.start(image);
  await gdb.runTo(at.slot4);
  const text = await gdb.monitor('info registers');
  expect(text).toMatch(new RegExp(`PC=${at.slot4.toString(16)}`));
  expect(text).toMatch(new RegExp(`A05=${at.source.toString(16)}`));
  expect(text).toContain(`in flight: PC=${at.landed.toString(16)} in 2 cycles`);
  expect(text).toContain('in flight: A06=0000000a in 3 cycles');
});

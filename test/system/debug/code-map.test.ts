// The reader of functions, lines and call frames, against binutils and against damage.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CodeMap, repairedFrames } from '../../../host/debuginfo/index.js';
import { addressesOf, binutil } from '../../support/binutils.js';
import { compile, compileText } from '../../support/firmware.js';
import { SEED } from '../../support/seed.js';
import { writeCoff } from '../images/coff.js';
import { saved, tiCoff, tiElf } from '../images/samples.js';

const build = (...flags: string[]) => compile(new URL('mishaps.c', import.meta.url), flags);
const wordsOf = ({ start, end }) =>
  Array.from({ length: (end - start) / 4 }, (_, i) => start + 4 * i);

test.for([2, 4, 5])(
  'functions, inlined calls and lines of DWARF %i are as addr2line has them',
  async (version) => {
    const image = await build(`-gdwarf-${version}`);
    const map = new CodeMap(image);
    const addresses = ['act', 'overflow', 'main', 'memset'].flatMap((name) =>
      wordsOf(map.functionAt(map.addressOf(name))),
    );
    const theirs = await binutil(
      'addr2line',
      '-fis',
      '-e',
      image,
      ...addresses.map((each) => each.toString(16)),
    );
    const ours = addresses
      .flatMap((address) => map.placesAt(address))
      .map(({ function: name, file, line }) => `${name}\n${file.split('/').at(-1)}:${line}\n`);
    expect(ours.join('')).toContain('inmost');
    expect(ours.join('')).toBe(theirs.replace(/ \(discriminator \d+\)/g, ''));
  },
);

test('a function that GCC has split and joined again is one frame', async () => {
  const image = await compileText(`volatile int sink;
    __attribute__((noipa)) void step(void) {}
    static void split(int n) {
      if (n < 0) return;
      for (int i = 0; i < 4; i++) step(), sink++, sink++, sink++, sink++, sink++, sink++;
    }
    int main(int argc, char **argv) { split(argc); split(-1); }`);
  const map = new CodeMap(image);
  const addresses = wordsOf(map.functionAt(map.addressOf('main')));
  const theirs = await binutil(
    'addr2line',
    '-fi',
    '-e',
    image,
    ...addresses.map((each) => each.toString(16)),
  );
  expect(theirs).toMatch(/^split\n.*:5.*\nsplit\n.*:3$/m);
  const chains = addresses.map((address) =>
    String(map.placesAt(address).map((place) => place.function)),
  );
  expect(new Set(chains)).toEqual(new Set(['main', 'split,main']));
});

test('call frames are as readelf has them', async () => {
  const image = await build();
  const map = new CodeMap(image);
  const tables = (await binutil('readelf', '--debug-dump=frames-interp', image)).split('\n\n');
  let rows = 0;
  for (const table of tables.filter((text) => / pc=e/.test(text))) {
    const [, titles = [], ...lines] = table
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/ +/));
    for (const [i, [at, cfa, ...cells]] of lines.entries()) {
      const frame = at !== lines[i + 1]?.[0] && map.callFrameAt(parseInt(at, 16));
      if (!frame || !table.includes(`..`) || table.includes(`..${at}`)) continue;
      const saves = cells.flatMap((cell, n) =>
        cell.startsWith('c')
          ? [
              [
                Number(titles[n + 2].replace('ra', 'r19').slice(1)),
                { offset: Number(cell.slice(1)) },
              ],
            ]
          : [],
      );
      expect(`r${frame.cfa.register}+${frame.cfa.offset}`).toBe(cfa);
      expect(JSON.stringify([...frame.rules].sort(([a], [b]) => a - b))).toBe(
        JSON.stringify(saves),
      );
      rows++;
    }
  }
  expect(rows).toBeGreaterThan(50);
});

test("among the labels of TI's COFF, it finds the names of functions", async () => {
  const [coff, { main }] = [await tiCoff('-c'), await addressesOf(await tiElf())];
  const labels = [
    ['$C$RL0', 8, false],
    ['loop', 12, false],
    ['__HWI_lat1beg', 16, true],
    ['CLK_HOOKFXN', 0, true],
    ['MAIN_F_entry', 0, true],
  ] as const;
  coff.symbols.unshift(
    ...labels.map(([name, at, global]) => ({ name, address: main + at, global })),
  );
  expect(new CodeMap(saved(writeCoff(coff))).functionAt(main + 20)).toMatchObject({
    name: 'main',
    start: main,
  });
});

test("the common entry of TI's call frames is rewritten for GDB", () => {
  const cie = (...rest: number[]) =>
    Buffer.of(rest.length + 8, 0, 0, 0, 255, 255, 255, 255, 1, 0, 2, 1, ...rest);
  // The CFA is B15; A10 and B15 are kept; B3 and the PC are lost.
  const rules = [0x0c, 31, 0, 8, 10, 7, 19, 8, 31, 7, 33];
  expect(repairedFrames(cie(228, ...rules))).toEqual(cie(19, 0x0c, 31, 0, 8, 10, 0, 0, 0, 0, 0, 0));
  expect(repairedFrames(cie(19, ...rules))).toEqual(cie(19, ...rules));
});

test.for(['ELF', 'COFF'])('damage anywhere in %s is reported or does no harm', async (format) => {
  const file = format === 'ELF' ? readFileSync(await tiElf()) : writeCoff(await tiCoff('-c'));
  const sound = new CodeMap(saved(file));
  const addresses = sound.functions.flatMap(({ start, end }) => [start, end - 4]);
  // The tables are at the two ends, and the debug information is before the last.
  const offset = fc.oneof(
    fc.nat(700),
    fc.nat(Math.min(file.length - 1, 8000)).map((n) => file.length - 1 - n),
  );
  let reported = 0;
  const property = fc.property(
    fc.array(fc.tuple(fc.noBias(offset), fc.nat(255)), { minLength: 8, maxLength: 40 }),
    (changes) => {
      const copy = Buffer.from(file);
      for (const [at, value] of changes) copy[at] = value;
      const map = new CodeMap(saved(copy));
      for (const address of addresses) {
        expect(map.placesAt(address)).not.toEqual([]);
        map.callFrameAt(address);
      }
      expect(map.damage ?? 'is damaged: ').toContain('is damaged: ');
      if (map.damage) reported++;
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 150 });
  expect(reported).toBeGreaterThan(10);
});

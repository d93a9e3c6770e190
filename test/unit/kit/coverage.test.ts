import { expect, test } from 'vitest';
import { parseListing } from '../../../host/coverage/listing.js';
import { spanOfUnits } from '../../../host/coverage/units.js';

test('every line with an instruction in a packet belongs to that packet', async () => {
  const listing = await parseListing(
    `e0000000 <f>:
f():
/src/a.c:3
e0000000:\tmvk .S1 0,a4
/src/a.c:4 (discriminator 2)
e0000004:\t|| mvk .S2 3,b0
/src/../inc/b.h:9
e0000006:\t|| mvk .L1 1,a5
e000001c:\t<fetch packet header 0xe0400000>
/src/a.c:3
e0000020:\t|| mvk .L2 1,b5
e0000024:\tb .S2 b3
/src/a.c:5
e0000028:\tnop 5

e0000040 <without_lines>:
without_lines():
e0000040:\tmvk .S1 0,a4`.split('\n'),
  );
  const packets = (...offsets: number[]) => new Set(offsets.map((at) => 0xe000_0000 + at));
  expect(Object.fromEntries(listing)).toEqual({
    '/src/a.c': {
      functions: [{ name: 'f', line: 3, address: 0xe000_0000 }],
      lines: new Map([
        [3, packets(0, 0x24)],
        [4, packets(0)],
      ]),
    },
    '/inc/b.h': { functions: [], lines: new Map([[9, packets(0)]]) },
  });
});

const UNITS = `Contents of the .debug_info section:

  Compilation Unit @ offset 0:
    <12>   DW_AT_name        : (indirect string, offset: 0x95): ../src/a: b.c
    <16>   DW_AT_comp_dir    : (indirect line string, offset: 0x39): /top/build
  Compilation Unit @ offset 0x396:
    <3a8>   DW_AT_name        : /lib/atexit.c
  Compilation Unit @ offset 0x488:
    <49a>   DW_AT_name        : /top/no-ranges.c
Contents of the .debug_aranges section:

  Length:                   36
  Offset into .debug_info:  0

    Address    Length
    e0000260 000000bc
    e0000320 00000084
    00000000 00000000
  Length:                   28
  Offset into .debug_info:  0x396

    Address    Length
    e0000420 00000028
    00000000 00000000
`;

test.for([
  ['one unit', /^\/top\/src\/a: b\.c$/, { start: 0xe000_0260, stop: 0xe000_03c0 }],
  ['two units', /src|lib/, { start: 0xe000_0260, stop: 0xe000_0460 }],
  ['a unit that does not say where it is', /top/, undefined],
  ['no unit', /other/, undefined],
] as const)('the span of %s', ([, wanted, span]) => {
  expect(spanOfUnits(UNITS, (path) => wanted.test(path))).toEqual(span);
});

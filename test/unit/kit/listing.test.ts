import { expect, test } from 'vitest';
import { parseListing } from '../../../host/coverage/listing.js';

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

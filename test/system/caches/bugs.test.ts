import { describe, expect, test } from 'vitest';
import { CHIPS } from '../../../host/chips/index.js';
import { compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { DESIGNS, testCases } from '../soc/cases.js';

/** In `text`, @ stands for an address, # for a cycle and PC for a PC with its function. */
function warns(text: string) {
  const pattern = text
    .replace(/[+()]/g, '\\$&')
    .replaceAll('@', '0x[0-9a-f]{8}')
    .replaceAll('#', 'cycle \\d+')
    .replaceAll('PC', 'PC 0x[0-9a-f]{8} in \\w+');
  return { stderr: [new RegExp(`warning: cache: ${pattern}`)] };
}

const PAD = 'align the buffer to 128 bytes and pad it';

describe.each(DESIGNS)('on the %s, one warning names', (chip) => {
  testCases(
    new URL('firmware/bugs.c', import.meta.url),
    {
      stale_input: warns(
        'stale input: the CPU reads input+4 (@) at # (PC) from the cache, but EDMA3 wrote that ' +
          'memory at #; invalidate it with L2IBAR and L2IWC before reading it$',
      ),
      stale_input_from_the_link: {
        peer: 'loopback',
        ...warns('stale input: the CPU reads input+0 .* but the VLYNQ peer wrote'),
      },
      stale_output: warns(
        'stale output: EDMA3 reads output+8 (@) from memory at #, but its new value is still in ' +
          'L2, where the CPU first wrote the line at # (PC); write it back with L2WBAR',
      ),
      late_eviction: warns(
        'late eviction: EDMA3 wrote input+0 (@) at #, but its line is dirty in L2 since the CPU ' +
          'wrote input+0 (@) at # (PC), .* L2WIBAR and L2WIWC before the transfer',
      ),
      a_neighbour_pulls_the_line_in: warns(
        `shared line: the CPU reads unpadded+0 .* when the CPU used counter+0 (@) at # (PC): ${PAD}`,
      ),
      a_neighbour_loses_its_update: warns(
        'shared line: the invalidate of 32 bytes at unpadded+0 (@) at # (PC) discards the new ' +
          `value of counter+0 .*${PAD}`,
      ),
      a_neighbour_is_written_back_over_the_buffer: warns(
        `shared line: EDMA3 wrote unpadded+0 .* the CPU wrote counter+0 .* written back over.*${PAD}`,
      ),
      not_waiting_for_a_write_back: warns(
        'not waiting: EDMA3 reads frame+16380 .* the write-back that began at # (PC) has not ' +
          'reached that line: wait until L2WWC reads 0',
      ),
      not_waiting_for_an_invalidate: warns(
        'not waiting: the CPU reads frame+261116 .* wait until L2IWC reads 0',
      ),
      a_write_back_of_the_wrong_level: warns(
        'wrong level: EDMA3 reads output+0 .* a write-back of L1D stops in L2',
      ),
      an_invalidate_of_the_wrong_level: warns(
        'wrong level: the CPU reads input+0 .* only L1D was invalidated',
      ),
      a_count_that_wraps_to_0: warns(
        'block too long: the write-back of frame+0 (@) at # (PC) covers 0 of its 0x10000 words',
      ),
      a_count_that_l2_ignores: warns('block too long: .* as L2WWC takes at most 0xffe0'),
      global_invalidate: warns(
        'global invalidate: the invalidate of all of L1D at # (PC) discards the new value of ' +
          '\\w*+0 .* use L1DWBINV',
      ),
      old_code_in_l1p: warns(
        'old code: the CPU executes .* before EDMA3 wrote it at #; invalidate it in L1P with L1PIBAR',
      ),
      old_code_in_l2: warns(
        'old code: the CPU executes overlay+4 .* before EDMA3 wrote it at #; .* with L2IBAR',
      ),
      new_code_still_in_l1d: warns(
        'old code: .* before the CPU wrote it at # (PC); .* write it back with L1DWBAR',
      ),
      volatile_taken_for_uncached: warns(
        'stale input: the CPU reads ready+0 .* volatile does not bypass the cache',
      ),
      a_mar_cleared_too_late: warns('stale input: .* clearing MAR\\d* does not remove the lines'),
      data_where_the_cache_will_be: warns(
        'RAM that is cache: the CPU reads @ at # (PC), but L2CFG makes L2 cache from @ up',
      ),
      a_transfer_into_l1d_while_it_is_cache: warns(
        'RAM that is cache: EDMA3 writes @ at #, but L1DCFG makes L1D cache',
      ),
      data_in_l1p: warns('data in L1P: the CPU reads @ at # (PC)'),
      the_mar_of_the_link_s_registers: {
        only: 'c6452',
        ...warns('cacheable registers: .* while MAR56 is set'),
      },
    },
    { chip, caches: true, inDdr2: true },
  );
});

// The last word that each cache leaves as RAM, and then the first that it takes.
test.each(CHIPS)('the $name has caches of its own as the peer', async ({ name, memories }) => {
  const program = `
    #include <chip.h>
    int main(void) {
        c6x_cache_set_l2(C6X_L2_32K);
        REG32(L2_BASE + L2_SIZE - 32 * 1024 - 4) = 1;
        return REG32(L2_BASE + L2_SIZE - 32 * 1024);
    }`;
  const host = '#include <chip.h>\nint main(void) { delay_cycles(2000000); return 0; }';
  const peer = { chip: name, image: await compileText(program, ['--chip', name]) };
  const { stderr } = await runImage(await compileText(host), { caches: true, peer });
  const start = memories.l2.base + memories.l2.size - 32 * 1024;

  expect(stderr.match(/warning: .*/g)).toEqual([
    expect.stringMatching(
      `peer cache: RAM that is cache: the CPU reads 0x0*${start.toString(16)} `,
    ),
  ]);
});

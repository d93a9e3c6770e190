/**
 * EDMA3 in QEMU saturates the link with 16-word writes, at 99 MHz on 4 pins, while the CPU sleeps.
 * The figure is the bytes sent each way over the wall time of the whole process. The firmware reads
 * back one word of every 64 KiB block, and all of the last block.
 */
import { buildFirmware, runFirmware } from '../firmware.js';
import { checkResult, type Row } from '../row.js';
import { againstRealLink, CODEC_REFERENCE } from './codec.js';

/** Table B-2. */
const LINK_MB_PER_S = 35.7;

function edma(id: string, work: string, times: number, mebibytes: number, duplex: boolean): Row {
  return {
    id,
    work: `16-word writes by EDMA3 in QEMU, ${work} (streamed past the FIFOs)`,
    baseline: 'the real link',
    reference: CODEC_REFERENCE,
    unit: 'MB/s',
    target: { atLeast: times },
    async prepare() {
      const image = await buildFirmware(['edma.c']);
      const args = (role: string): string[] => [role, String(mebibytes)];
      const options = duplex
        ? { args: args('first'), peer: { image, args: args('second') } }
        : { args: args('alone') };
      return {
        async subject() {
          const output = await runFirmware(image, options);
          for (const name of duplex ? ['wrong', '[peer] wrong'] : ['wrong']) {
            checkResult('the count of wrong blocks', output.value(name), '0');
          }
          return (mebibytes * 2 ** 20) / 1e6 / output.seconds;
        },
        ...(await againstRealLink(LINK_MB_PER_S, 'burst', duplex ? 2 : 1)),
      };
    },
  };
}

export const EDMA_ROWS: readonly Row[] = [
  edma('link/burst/edma3', 'into the memory peer', 5, 256, false),
  edma('link/duplex/edma3', 'both ways between two DSPs', 3, 128, true),
];

import { randomFillSync } from 'node:crypto';
import { Link, Reg } from '../../link/index.js';
import { checkResult } from './row.js';

const BLOCK = 1 << 16;
const POOL = 1 << 20;
/** Odd, so that blocks start at every offset in the pool before one comes again. */
const STRIDE = 40_503;
/** The burst lengths in words, in turn. Most bytes go in long bursts, as they would on a board. */
const BURSTS = [16, 16, 8, 16, 13, 16, 4, 16, 16, 1, 16, 7];

/**
 * Both ends write blocks to each other and read them back, all at once, until `bytes` of data have
 * crossed the link. Every byte is compared where it arrives. Gives the bytes that the ends counted.
 */
export function soak(
  bytes: number,
  link: Link = new Link({ near: { drivesClock: true } }),
): number {
  const pool = randomFillSync(new Uint8Array(POOL + BLOCK));
  const ends = [link.near, link.far].map((port) => ({ port, ram: port.attachMemory(0, BLOCK) }));
  for (const { port } of ends) port.writeReg(Reg.RAMS1, BLOCK);
  link.waitForLink();

  const rounds = Math.ceil(bytes / (4 * BLOCK));
  for (let round = 0; round < rounds; round++) {
    const options = { burstWords: BURSTS[round % BURSTS.length] };
    const transfers = ends.map(({ port }, side) => {
      const start = ((2 * round + side) * STRIDE) % POOL;
      const sent = pool.subarray(start, start + BLOCK);
      port.startWrite(0, sent, options);
      return { sent, returned: port.startRead(0, BLOCK, options), stored: ends[1 - side]?.ram };
    });
    link.drain();
    for (const { sent, returned, stored } of transfers) {
      const intact = [stored, returned.data].map(
        (data) => data && Buffer.compare(data, sent) === 0,
      );
      checkResult(`that round ${round} was stored and read back intact`, intact, [true, true]);
    }
  }

  const counters = ends.map(({ port }) => port.counters());
  for (const { localErrors, remoteErrors, linkDowns } of counters) {
    checkResult('the count of errors and lost links', localErrors + remoteErrors + linkDowns, 0);
  }
  const carried = counters.reduce((sum, end) => sum + end.bytesWritten + end.bytesRead, 0);
  checkResult('the count of bytes carried', carried, rounds * 4 * BLOCK);
  return carried;
}

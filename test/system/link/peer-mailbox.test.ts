/** Callbacks that follow each other closely, which QEMU and Node may poll for. */
import { readdirSync, readlinkSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { Random } from '../../../host/fuzz/random.js';
import { definePeer } from '../../../host/index.js';
import { SEED } from '../../support/seed.js';
import { bootTarget } from '../kit/target.js';
import { RAM, withWindow } from './peer-firmware.js';

const COUNT = 6000;
const [COUNTER, SINK] = [RAM + 2 ** 20, RAM + 2 ** 20 + 4];

/** Each read of the counter leaves its count in RAM too, and each write must repeat it. */
const image = await withWindow(`
  for (unsigned n = 1; n <= ${COUNT}; n++) {
    if (P[1 << 18] != n || P[n % 7 * 16384] != n) return 1;
    for (unsigned i = n % 97 ? 1 : n; i; i--) P[2 * i + 1] = n;
    P[(1 << 18) + 1] = n;
  }
  return P[3] != ${COUNT};`);

function sharedFiles(): string[] {
  return readdirSync('/proc/self/fd').filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).includes('vlynq-peer');
    } catch {
      return false;
    }
  });
}

test('each is answered once and in order, however slow or large, and then nothing runs', async () => {
  const written: number[] = [];
  const peer = definePeer((device) => {
    const random = new Random(SEED);
    const ram = device.memory(RAM, 2 ** 20);
    let count = 0;
    const read = (): number => {
      const slow = performance.now() + (random.oneIn(50) ? random.below(300) / 1000 : 0);
      while (performance.now() < slow);
      if (random.oneIn(200)) ram.write(2 ** 16, ram.read(2 ** 16, 2 ** 17));
      ram.write32((++count % 7) * 2 ** 16, count);
      return count;
    };
    device.register(COUNTER, { read });
    device.register(SINK, { write: (value) => void written.push(value, ram.read32(12)) });
  });
  const board = await bootTarget({ image, peer });
  expect(await board.waitForExit({ timeout: '1s' })).toBe(0);
  expect(written).toEqual(Array.from({ length: 2 * COUNT }, (_, i) => 1 + (i >> 1)));
  expect(sharedFiles()).toHaveLength(availableParallelism() > 1 ? 1 : 0);

  await setTimeout(20);
  expect(process.getActiveResourcesInfo()).not.toContain('Immediate');
  await board.close();
  await vi.waitFor(() => expect(sharedFiles()).toEqual([]));
});

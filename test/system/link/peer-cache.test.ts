/** QEMU's copy of a peer's memory changes nothing that the guest, the peer or a test can see. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import { definePeer, Snapshot } from '../../../host/index.js';
import { DeviceBus } from '../../../host/peer/bus.js';
import { PeerModel } from '../../../host/peer/model.js';
import { temporaryFolder } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { SEED } from '../../support/seed.js';
import { bootTarget, openLink, WINDOW } from '../kit/target.js';
import { RAM, withWindow } from './peer-firmware.js';
import { restlessPeer } from './restless-peer.js';

const randomDma = await compile(new URL('random-dma.c', import.meta.url), ['-Tc6452-l2.ld']);

afterEach(() => void vi.restoreAllMocks());

/** Counts the DSP's accesses that reach Node one by one. */
function countAsked(): () => number {
  const { mock } = vi.spyOn(PeerModel.prototype, 'handle');
  return () => mock.calls.filter(([{ kind }]) => kind === 'read' || kind === 'write').length;
}

test.for([0, 1, 2])('random transfers give what round trips give: %d', async (n) => {
  const seed = (SEED >>> 8) + n;
  const asked = countAsked();
  const run = async () => {
    const seen: number[] = [];
    const peer = restlessPeer(seed, seen);
    return { ...(await runImage(randomDma, { args: ['alone', String(seed)], peer })), seen };
  };
  const cached = await run();
  const fewer = asked();
  vi.spyOn(DeviceBus.prototype, 'storageAt').mockReturnValue(undefined);
  expect(cached).toEqual(await run());
  expect(cached).toMatchObject({ status: 0, stdout: expect.stringMatching(/^end /m) });
  expect(cached.seen.length).toBeGreaterThan(20);
  expect(10 * fewer).toBeLessThan(asked());
});

test('a test sees and changes the memory between runs, and in snapshots', async () => {
  const board = await bootTarget({ peer: definePeer((device) => device.memory(RAM, 4096)) });
  await openLink(board);
  const asked = countAsked();
  const snapshots = [];
  for (let i = 1; i <= 5; i++) {
    await board.call('poke', [WINDOW, i]);
    await board.call('poke_byte', [WINDOW + 6, i]);
    await board.runFor('2us');
    expect(board.peer.readWords(0, 2)).toEqual([i, i << 16]);
    board.peer.write32(8, 10 * i);
    expect(await board.call('peek', [WINDOW + 8])).toBe(10 * i);
    snapshots.push(await board.snapshot());
  }
  expect(asked()).toBe(1);
  const last = board.peer;
  await board.restore(snapshots[1]);
  expect(board.peer.readWords(0, 3)).toEqual([2, 2 << 16, 20]);
  expect(await board.call('peek', [WINDOW])).toBe(2);
  expect(last.read32(0)).toBe(5);
});

test('a restore notices memory that does not read as it did', async () => {
  let outside = 0;
  const peer = definePeer((device) => device.memory(RAM, 64).write32(32, outside++));
  const board = await bootTarget({ peer });
  await openLink(board);
  await board.call('peek', [WINDOW]);
  const unread = await board.snapshot();
  await board.call('peek', [WINDOW + 32]);
  await expect(board.restore(await board.snapshot())).rejects.toThrow('does not repeat');
  await board.restore(unread);
});

test('a file of format 1 brings back the memory of its peer', async () => {
  const file = join(temporaryFolder(), 'peer.snapshot');
  writeFileSync(file, gunzipSync(readFileSync(new URL('peer-1.snapshot.gz', import.meta.url))));
  const image = new URL('../kit/format-1/demo.elf', import.meta.url);
  const peer = definePeer((device) => device.memory(RAM, 16384));
  const [restored, fresh] = [await bootTarget({ image, peer }), await bootTarget({ image, peer })];
  await restored.restore(await Snapshot.load(file));
  await fresh.runFor(restored.nowNs);
  expect(restored.peer.read32(4)).not.toBe(0);
  expect(restored.peer.read(0, 16384)).toEqual(fresh.peer.read(0, 16384));
  expect(await restored.waitForExit()).toBe(0);
});

test("a peer that goes by the host's clock is heard by firmware that polls", async () => {
  const image = await withWindow('P[0]; P[0] = 7; while (!P[1]) {} return P[1];');
  const peer = definePeer((device) => {
    const ram = device.memory(RAM, 8);
    const timer = setInterval(() => {
      if (!ram.read32(0)) return;
      ram.write32(4, 6 * ram.read32(0));
      clearInterval(timer);
    }, 5);
  });
  expect(await runImage(image, { peer })).toMatchObject({ status: 42 });
});

test('large changes, and memory that is added later, reach the DSP', async () => {
  const image = await withWindow(`
    for (unsigned round = 1; round < 40; round++) {
      P[1 << 20] = round;
      for (unsigned i = 0; i < 1 << 18; i += 4099) {
        if (P[i] != (i < 8000 * round ? round : 0) * 0x01010101) return 1;
      }
      P[(1 << 20) + round] = round;
      if (P[(1 << 20) + round] != round) return 2;
    }`);
  const peer = definePeer((device) => {
    const ram = device.memory(RAM, 2 ** 21);
    device.register(RAM + 2 ** 22, {
      write(round) {
        ram.write(0, new Uint8Array(32000 * round).fill(round));
        device.memory(RAM + 2 ** 22 + 4 * round, 4);
      },
    });
  });
  expect(await runImage(image, { peer })).toMatchObject({ status: 0, stderr: '' });
});

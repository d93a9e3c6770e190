import { createHash } from 'node:crypto';
import { Random } from '../../../host/fuzz/random.js';
import { definePeer, type Memory, type PeerDefinition } from '../../../host/index.js';

const [BASE, SIZE] = [0x8000_0000, 0x8000];

/**
 * For random-dma.c: memories and registers of random sizes and kinds. Its callbacks and timers
 * change the memories, and add to `seen` the time and what the memories held.
 */
export function restlessPeer(seed: number, seen: number[]): PeerDefinition {
  return definePeer((device) => {
    const random = new Random(seed);
    const memories: Memory[] = [];
    const stir = (): number => {
      const hash = createHash('sha1');
      for (const memory of memories) hash.update(memory.read(0, memory.size));
      const value = hash.digest().readUInt32LE();
      const memory = memories[random.below(memories.length)];
      memory.write32(random.below(memory.size - 3), value);
      seen.push(device.nowNs, value);
      if (random.oneIn(4)) device.dsp.write32(4 * random.below(64), value);
      if (random.oneIn(4)) device.after(random.below(300), stir);
      return value;
    };
    for (let at = 0; at < SIZE; at += 4) {
      const size = Math.min(4 + 4 * random.below(2500), SIZE - at);
      memories.push(device.memory(BASE + at, size, { latency: random.oneIn(6) ? 300 : 0 }));
      at += size;
      device.register(BASE + at, [{}, { read: stir }, { write: stir }][random.below(3)]);
    }
    device.every(20_000 + random.below(100_000), stir);
  });
}

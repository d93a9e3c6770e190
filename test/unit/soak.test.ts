import { expect, test } from 'vitest';
import { soak } from '../../host/bench/speed/soak.js';
import { Link } from '../../host/link/index.js';

test('a short soak carries every byte at each burst length', () => {
  expect(soak(3 << 20)).toBe(3 << 20);
});

test('the soak notices one changed bit', () => {
  const link = new Link({ near: { drivesClock: true } });
  link.at(1_000_000, () => void (link.far.memory(0, 1)[0] ^= 1));
  expect(() => soak(1 << 20, link)).toThrow('round 0 was stored and read back intact');
});

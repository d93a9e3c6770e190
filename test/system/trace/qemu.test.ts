/** `vlynq run --trace`, with firmware making the traffic. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import { temporaryFolder, vlynq } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { parseVcd } from '../../support/vcd.js';

const WORDS = 500;
const numbers = Array.from({ length: WORDS }, (_, n) => n + 1);

async function capture(name: string): Promise<string> {
  const image = await compile(packagePath('host/bench/speed/firmware/traffic.c'));
  const path = join(temporaryFolder(), name);
  const outcome = await vlynq(['run', '--trace', path, image, String(WORDS)]);
  expect(outcome).toMatchObject({ status: 0, stdout: `verified ${WORDS}\n` });
  return readFileSync(path, 'latin1');
}

test('JSON lines have every access up to the exit, the same in each run', async () => {
  const text = await capture('a.jsonl');
  const lines = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const values = (type: string) =>
    lines
      .filter((line) => line.type === type)
      .map(({ data }) => Buffer.from(data, 'hex').readInt32LE());
  expect(values('write-word')).toEqual(numbers.map((n) => Math.imul(n, 2654435761)));
  expect(values('response')).toEqual(values('write-word'));
  expect(await capture('b.jsonl')).toBe(text);
});

test('a waveform has the symbols and FIFO levels too', async () => {
  const signals = parseVcd(await capture('a.vcd'));
  const levels = (name: string) => signals[`vlynq.${name}`].map(([, bits]) => parseInt(bits, 2));
  expect([...new Set(levels('near.tx_address'))].slice(-100)).toEqual(
    numbers.slice(-100).map((n) => 4 * n),
  );
  // K29.7, /T/, ends each response.
  expect(
    levels('far.tx_code').filter((code) => code === 0b1011101000 || code === 0b0100010111),
  ).toHaveLength(WORDS);
  expect(Math.max(...levels('near.fifo3'))).toBeGreaterThan(0);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  drawChart,
  formatTables,
  measureTables,
  measureThroughput,
} from '../../../host/bench/tables/index.js';
import { packagePath } from '../../../host/paths.js';
import { temporaryFolder, vlynq } from '../../support/cli.js';
import { readRows } from './support.js';

/** Table B-1 by burst, as Tables B-2 and B-3 apply it. */
const FACTORS = { 1: 0.4, 4: 0.6956, 8: 0.8205, 16: 0.9014 };
const WORK = {
  direction: 'write',
  clockMhz: 99,
  pins: 4,
  burstWords: 16,
  latencyUs: 0,
  compression: false,
} as const;

describe('Appendix B', () => {
  let sections, writes, reads;
  beforeAll(() => {
    sections = measureTables();
    const rows = JSON.parse(formatTables(sections, 'json'));
    writes = rows.filter(({ direction }) => direction === 'write');
    reads = rows.filter(({ direction }) => direction === 'read');
  });

  test('all 32 write cells are within 0.6%, and link pulses are the whole gap', () => {
    expect(writes).toHaveLength(32);
    for (const {
      clockMhz,
      pins,
      burstWords,
      mbitPerS,
      scalingPercent,
      linkPulsePercent,
    } of writes) {
      const ideal = clockMhz * pins * 0.8 * FACTORS[burstWords];
      expect(scalingPercent / 100).toBeCloseTo(FACTORS[burstWords], 3.9);
      expect(Math.abs(mbitPerS / ideal - 1)).toBeLessThan(0.006);
      expect(linkPulsePercent).toBeCloseTo(1000 / (2048 * pins), 2);
      expect(mbitPerS / (1 - linkPulsePercent / 100) / ideal).toBeCloseTo(1, 3.7);
    }
  });

  test('the printed figures stand beside the right cells, those of Table B-3 at 75.6 MHz', () => {
    const printed = readRows('throughput.csv');
    expect(writes.filter((row) => row.printedMbitPerS !== null)).toHaveLength(printed.length);
    for (const [table, , pins, words, mbit] of printed) {
      const clockMhz = table === 'B-2' ? 99 : 75.6;
      const row = writes.find(
        (one) => one.clockMhz === clockMhz && one.pins === +pins && one.burstWords === +words,
      );
      expect(row.printedMbitPerS).toBe(Number(mbit));
      expect(Math.abs(row.mbitPerS / Number(mbit) - 1)).toBeLessThan(0.006);
    }
  });

  test('reads follow the formula with a request of 7 bytes, and not the printed 277.74', () => {
    [273.99, 178.48, 43.14, 5.03, 97.48].forEach((expected, i) => {
      expect(reads[i].formulaMbitPerS).toBeCloseTo(expected, 2);
      expect(reads[i].mbitPerS).toBeLessThanOrEqual(reads[i].formulaMbitPerS * 1.0001);
      expect(reads[i].mbitPerS).toBeGreaterThan(expected * 0.994);
    });
    expect(reads.map((row) => row.printedMbitPerS)).toEqual([277.74, 179.7, 43.02, 5, null]);
  });

  test('compression and a slow bus change the rate as they must', () => {
    // One address byte, and a second in every fourth packet.
    expect(measureThroughput({ ...WORK, compression: true }).overheadBytes).toBeCloseTo(4.25, 2);
    // Once the bus is free, /C/ #, a resume byte, nine more bytes and /T/ complete the next packet.
    const expected = 512 / (10 + (13 * 2.5) / 99);
    expect(measureThroughput({ ...WORK, latencyUs: 10 }).mbitPerS).toBeCloseTo(expected, 1);
  });

  test('the docs show the tables and the chart that the simulation gives', () => {
    const squeeze = (text) => text.replace(/[\s-]+/g, '');
    expect(squeeze(readFileSync(packagePath('docs/throughput.md'), 'utf8'))).toContain(
      squeeze(formatTables(sections, 'markdown')),
    );
    expect(readFileSync(packagePath('docs/images/throughput.svg'), 'utf8')).toBe(
      drawChart(sections),
    );
  });
});

describe('vlynq bench tables', () => {
  test('measures any clock, width and burst, as CSV and with a chart', async () => {
    const chart = join(temporaryFolder(), 'chart.svg');
    const args = [
      '--clock',
      '12.5 mhz',
      '--pins',
      '3',
      '--burst',
      '5',
      '--format',
      'CSV',
      '--chart',
      chart,
    ];
    const [heading, write, read] = (await vlynq(['bench', 'tables', ...args])).stdout
      .split('\n')
      .map((line) => line.split(','));
    expect([heading.slice(0, 4), write.slice(0, 4), read[0]]).toEqual([
      ['direction', 'clockMhz', 'pins', 'burstWords'],
      ['write', '12.5', '3', '5'],
      'read',
    ]);
    expect(Number(write[heading.indexOf('mbitPerS')])).toBeCloseTo(
      ((30 * 20) / 27) * (1 - 10 / 6144),
      2,
    );
    expect(readFileSync(chart, 'utf8').match(/<title>3 pins, 5 words/g)).toHaveLength(2);
  });

  test('refuses a value out of range in one line', async () => {
    const { status, stderr } = await vlynq(['bench', 'tables', '--burst', '17']);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^vlynq: .*--burst.*from 1 to 16\.\n$/),
    ]);
  });
});

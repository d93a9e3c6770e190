import { describe, expect, test } from 'vitest';
import type { RunOptions } from '../../../host/qemu/index.js';
import { runCase } from './cases.js';
import { messagesOf } from '../../support/run.js';

const at = (call: string) => new RegExp(`PC 0x[0-9a-f]{8} in ${call.split(' ')[0]}\\b`);
const lines = (text: string) => messagesOf(text).trimEnd().split('\n');

describe("a driver's mistake is named with its register and PC, and the run goes on", () => {
  test.each<[string, RegExp, RunOptions?]>([
    ['outside_regions', /RAMS1/],
    ['oversized_regions', /RAMS.*64 M/],
    ['two_clocks', /CLKDIR/, { link: { far: { drivesClock: true } } }],
    ['write_read_only', /REVID.*read-only/],
    ['region_over_nothing', /RAMO1/],
    ['region_over_nothing', /RAMO1/, { peer: 'loopback' }],
    ['forget_intptr', /INTPTR/],
    ['forget_pinmux', /PINMUX/],
    ['forget_power', /PSC|Power and Sleep/],
  ])('%s: %s', async (call, cause, options) => {
    const { status, stdout, stderr } = await runCase(call, options);
    expect({ status, stdout }).toEqual({ status: 0, stdout: 'passed\n' });
    expect(lines(stderr)[0]).toMatch(cause);
    expect(lines(stderr)[0]).toMatch(at(call));
  });
});

describe('a read that has no answer ends the run with one message', () => {
  test.each<[string, RegExp, RunOptions?]>([
    ['read_without_link 0', /RREVID.*CLKDIR/],
    ['read_without_link 1', /CLKDIR/],
    ['read_without_link 1', /link/i, { peer: 'none', link: { near: { drivesClock: true } } }],
    ['read_as_cable_goes', /RSTAT/, { faults: [{ kind: 'pull-cable', atNs: 1e6 }] }],
  ])('%s: %s', async (call, cause, options) => {
    const { status, end, stdout, stderr } = await runCase(call, options);
    expect({ status, end, stdout }).toEqual({ status: 125, end: 'failure', stdout: '' });
    expect(stderr.match(/^qemu/gm)).toHaveLength(1);
    expect(stderr).toMatch(/deadlock/);
    expect(stderr).toMatch(cause);
    expect(stderr).toMatch(at(call));
  });

  test("also when it is EDMA3's", async () => {
    const { status, stderr } = await runCase('dma_read_without_link');
    expect(stderr).toMatch(/DMA transfer's deadlock.*CLKDIR/);
    expect(status).toBe(125);
  });
});

test('a write into a FIFO that nothing empties is a deadlock', async () => {
  const { status, stderr } = await runCase('write_without_link');
  expect(lines(stderr)).toEqual([
    expect.stringMatching(/FIFO3/),
    expect.stringMatching(/deadlock/),
  ]);
  expect(lines(stderr)[1]).toMatch(at('write_without_link'));
  expect(status).toBe(125);
});

test('a timeout says why the link that the guest waits for is down', async () => {
  const { status, stderr } = await runCase('poll_without_link', { timeoutSeconds: 1 });
  expect(stderr).toMatch(
    /timed out.* in poll_without_link; it polls .*STAT.*; VLYNQ has no link: .*CLKDIR/,
  );
  expect(status).toBe(124);
});

import { describe, expect, test } from 'vitest';
import { Ctrl, Link, Reg, REMOTE, Stat } from '../../../host/link/index.js';
import {
  clearBits,
  CLOCK_NS,
  isLinked,
  linked,
  mapRam,
  pattern,
  RAM_BASE,
  record,
  setBits,
  spell,
  stat,
} from './support.js';

/** The serial clock in MHz, from the time that a packet takes on four pins. */
function measureClock(link: Link) {
  const seen = record(link);
  link.near.readReg(REMOTE + Reg.REVID);
  const { symbols, startNs, timeNs } = seen('packet')[0];
  return (2500 * symbols) / (timeNs - startNs);
}

const widths = (port) => [stat(port, Stat.SWIDTHOUT) >> 20, stat(port, Stat.SWIDTHIN) >> 24];

describe('2.1 the clock', () => {
  test('comes from the end whose CLKDIR is 1', () => {
    for (const [end, mhz] of [
      ['near', 99],
      ['far', 50],
    ] as const) {
      const link = new Link({ far: { clockMhz: 50 } });
      link[end].writeReg(Reg.CTRL, Ctrl.CLKDIR);
      link.waitForLink();
      expect(measureClock(link)).toBeCloseTo(mhz, 6);
    }
  });

  test('is divided by CLKDIV + 1 of that end, and the link stays up', () => {
    const { link, near, far } = linked();
    far.writeReg(Reg.CTRL, 2 << 16);
    for (let divider = 0; divider < 8; divider++) {
      near.writeReg(Reg.CTRL, Ctrl.CLKDIR | (divider << 16));
      expect(measureClock(link)).toBeCloseTo(99 / (divider + 1), 6);
    }
    expect(near.counters().linkDowns).toBe(0);
  });

  test('can be divided from the other end', () => {
    const { link, far } = linked();
    far.writeReg(REMOTE + Reg.CTRL, Ctrl.CLKDIR | (3 << 16));
    link.drain();
    expect(measureClock(link)).toBeCloseTo(24.75, 6);
  });

  test('can come from an oscillator', () => {
    const link = new Link({ externalClockMhz: 40 });
    link.waitForLink();
    expect(measureClock(link)).toBeCloseTo(40, 6);
  });

  test('driven by neither end or by both gives no link', () => {
    const { link, near, far } = linked();
    near.writeReg(Reg.CTRL, 0);
    expect([isLinked(near), isLinked(far)]).toEqual([false, false]);
    expect(() => link.waitForLink()).toThrow('nothing drives the serial clock');
    for (const port of [near, far]) port.writeReg(Reg.CTRL, Ctrl.CLKDIR);
    expect(() => link.waitForLink()).toThrow('both ends drive the serial clock');
    near.writeReg(Reg.CTRL, 0);
    link.waitForLink();
  });
});

describe('2.6 initialization', () => {
  test('needs no software: /0/, /1/ and /L/ follow the 256 clocks of the width phase', () => {
    const link = new Link({ near: { drivesClock: true, txPins: 2, rxPins: 3 } });
    const seen = record(link, 'symbols');
    link.waitForLink();
    expect(spell(seen('symbol'), 'near')).toBe('0 23 1 23 L');
    expect(seen('symbol')[0].startNs).toBeCloseTo(256 * CLOCK_NS, 6);
    expect(link.nowNs).toBe(Math.ceil((256 + 5 * 10) * CLOCK_NS));
  });

  test('never ends with nothing attached', () => {
    const link = new Link({ peer: 'none', near: { drivesClock: true } });
    expect(() => link.waitForLink(3600e9)).toThrow('nothing is attached');
    expect(widths(link.near)).toEqual([0, 0]);
  });

  test('is followed by a link pulse every 2048 clocks, busy or idle', () => {
    const { link, near } = linked();
    const seen = record(link, 'symbols');
    const start = link.nowNs;
    near.write(0, pattern(4096));
    for (const end of ['near', 'far']) {
      const pulses = seen('symbol').filter(
        (one) => one.end === end && one.control && one.octet === 0xfe,
      );
      expect(pulses.map(({ startNs }) => Math.floor((startNs - start + 1) / CLOCK_NS / 4))).toEqual(
        [512, 1024, 1536, 2048, 2560],
      );
    }
  });

  test('keeps the link up through an idle hour, with every pulse counted', () => {
    const { link, near } = linked();
    const start = link.nowNs;
    link.advance(3600e9);
    expect(near.counters()).toMatchObject({
      linkPulsesSent: Math.floor((link.nowNs - start) / CLOCK_NS / 2048),
      linkDowns: 0,
    });
  });

  test('runs again after 4096 clocks without a pulse', () => {
    const { link, near, far } = linked();
    link.advance(100 * CLOCK_NS);
    far.configure({ gated: true });
    link.advance(3995 * CLOCK_NS);
    expect(isLinked(near)).toBe(true);
    link.advance(2 * CLOCK_NS);
    expect(isLinked(near)).toBe(false);
    far.configure({ gated: false });
    link.waitForLink();
    expect(near.counters()).toMatchObject({ linkUps: 2, linkDowns: 1, localErrors: 0 });
  });
});

describe('2.7 auto-negotiation', () => {
  test("gives each direction the lesser of the sender's TX and the receiver's RX", () => {
    const { link, near, far } = linked();
    for (let i = 0; i < 256; i++) {
      const [nearTx, nearRx, farTx, farRx] = [0, 2, 4, 6].map((shift) => 1 + ((i >> shift) & 3));
      near.configure({ txPins: nearTx, rxPins: nearRx });
      far.configure({ txPins: farTx, rxPins: farRx });
      link.waitForLink();
      const [out, back] = [Math.min(nearTx, farRx), Math.min(farTx, nearRx)];
      expect([widths(near), widths(far)]).toEqual([
        [out, back],
        [back, out],
      ]);
    }
  });

  test('makes a symbol take 10 clocks divided by the pins', () => {
    const { link, near } = linked({ near: { txPins: 3, rxPins: 1 } });
    const seen = record(link);
    near.read32(0);
    const clocks = seen('packet').map(
      ({ symbols, startNs, timeNs }) => (timeNs - startNs) / symbols / CLOCK_NS,
    );
    expect(clocks).toEqual([expect.closeTo(10 / 3, 6), expect.closeTo(10, 6)]);
  });

  test('finds a 1.x peer by the byte that it does not send', () => {
    const link = new Link({ near: { drivesClock: true }, far: { revision: 0x105, txPins: 2 } });
    const { near, far } = link;
    mapRam(far);
    const seen = record(link, 'symbols');
    link.waitForLink();
    expect(spell(seen('symbol'), 'far')).toMatch(/^(0 )+(1 )+L/);
    expect([near.readReg(Reg.AUTNGO), near.readReg(Reg.NGOSTAT), widths(near)]).toEqual([
      0,
      0,
      [2, 2],
    ]);
    near.write(0, pattern(200));
    expect(near.read(0, 200)).toEqual(pattern(200));
    expect(
      seen('packet').every(({ type, command }) => type === 'response' || (command & 15) === 15),
    ).toBe(true);
  });
});

describe('loopback', () => {
  test('by the cable makes the module its own peer', () => {
    const link = new Link({ peer: 'loopback', near: { drivesClock: true } });
    const ram = mapRam(link.near);
    link.waitForLink();
    link.near.write(0, pattern(1024));
    expect(link.near.read(0, 1024)).toEqual(pattern(1024));
    expect(ram.subarray(0, 1024)).toEqual(pattern(1024));
    expect([link.near.readReg(REMOTE + Reg.RAMO1), widths(link.near)]).toEqual([RAM_BASE, [4, 4]]);
  });

  test('by CTRL.ILOOP does too, and leaves the peer without a link', () => {
    const { link, near, far, nearRam, farRam } = linked();
    setBits(near, Reg.CTRL, Ctrl.ILOOP);
    link.advance(50_000);
    near.write8(0, 7);
    link.drain();
    expect([nearRam[0], farRam[0], isLinked(near), isLinked(far)]).toEqual([7, 0, true, false]);
    clearBits(near, Reg.CTRL, Ctrl.ILOOP);
    link.waitForLink();
    expect(near.read8(0)).toBe(0);
  });
});

describe('2.11 reset', () => {
  test('by CTRL.RESET holds the link down and empties the FIFOs, but keeps the registers', () => {
    const { link, near, far, farRam } = linked();
    near.write(0, pattern(128));
    setBits(near, Reg.CTRL, Ctrl.RESET);
    link.advance(1e6);
    expect([stat(near, 0x7ff), isLinked(far), near.readReg(Reg.RAMO1)]).toEqual([
      0,
      false,
      RAM_BASE,
    ]);
    clearBits(near, Reg.CTRL, Ctrl.RESET);
    link.waitForLink();
    link.drain();
    expect(farRam.some(Boolean)).toBe(false);
  });

  test('that is cleared at once is noticed by the peer from the initialization codes', () => {
    const { link, near } = linked();
    const seen = record(link);
    setBits(near, Reg.CTRL, Ctrl.RESET);
    clearBits(near, Reg.CTRL, Ctrl.RESET);
    link.waitForLink();
    expect(
      seen('link')
        .filter(({ up }) => !up)
        .map(({ end, cause }) => [end, cause]),
    ).toEqual([
      ['near', 'reset'],
      ['far', 'peer-restarted'],
    ]);
  });

  test('by hardware restores every register, and ends a deadlock', () => {
    const link = new Link({ near: { drivesClock: true } });
    const { near } = link;
    const all = () => Array.from({ length: 32 }, (_, i) => near.readReg(4 * i));
    const fresh = all();
    expect(() => near.read32(0)).toThrow('deadlock');
    for (let offset = 0x0c; offset < 0x80; offset += 4) near.writeReg(offset, 0x0040_4040);
    setBits(near, Reg.CTRL, Ctrl.RESET);
    clearBits(near, Reg.CTRL, Ctrl.RESET);
    link.waitForLink();
    expect(() => near.readReg(REMOTE + Reg.REVID)).toThrow('an earlier read');
    near.reset();
    expect(all()).toEqual(fresh);
    link.waitForLink();
    expect(near.readReg(REMOTE + Reg.REVID)).toBe(0x0001_0206);
  });
});

describe('2.14 power management', () => {
  test('by CTRL.PMEN stops the clock while there is no traffic, and keeps the link', () => {
    const { link, near, far } = linked();
    const seen = record(link);
    setBits(near, Reg.CTRL, Ctrl.PMEN);
    const before = near.counters().symbolsSent;
    link.advance(1e9);
    expect([near.counters().symbolsSent, isLinked(near), isLinked(far)]).toEqual([
      before,
      true,
      true,
    ]);
    far.write32(0, 5);
    link.drain();
    expect(far.read32(0)).toBe(5);
    expect(seen('clock').map(({ hz }) => hz)).toEqual([99e6, 0, 99e6, 0, 99e6, 0]);
  });

  test('by the PSC gates the module, which keeps its registers, or resets it', () => {
    const { link, near } = linked();
    near.configure({ gated: true });
    near.writeReg(Reg.RAMO1, 0);
    expect(near.readReg(Reg.REVID)).toBe(0);
    near.configure({ gated: false });
    link.waitForLink();
    expect(near.readReg(Reg.RAMO1)).toBe(RAM_BASE);
    near.configure({ heldInReset: true });
    near.configure({ heldInReset: false });
    expect(near.readReg(Reg.RAMO1)).toBe(0);
  });
});

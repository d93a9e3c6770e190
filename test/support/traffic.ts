import { join } from 'node:path';
import { Ctrl, Link, Reg, REMOTE } from '../../host/link/index.js';
import { traceLink } from '../../host/trace/index.js';
import { temporaryFolder } from './cli.js';

/** Brings the link up, with 64 KiB of RAM in region 1 of each end. */
export function connect(link: Link): void {
  for (const port of [link.near, link.far]) {
    port.attachMemory(0, 0x10000);
    port.writeReg(Reg.RAMS1, 0x10000);
  }
  link.near.writeReg(Reg.CTRL, Ctrl.CLKDIR);
  link.waitForLink();
}

/** A packet of each type, an interrupt and a mistake, then flow control and an error. */
export function tour(link: Link): void {
  const { near, far } = link;
  near.writeReg(Reg.INTPTR, Reg.INTPENDSET);
  near.writeReg(Reg.CTRL, Ctrl.CLKDIR | Ctrl.INTLOCAL | Ctrl.INT2CFG);
  near.writeReg(REMOTE + Reg.XAM, 0);
  near.readReg(REMOTE + Reg.REVID);
  near.write32(0x1230, 0xdeadbeef);
  near.read32(0x1230);
  near.write(0x1240, Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8), {
    enables: Uint8Array.of(1, 1, 0, 0, 1, 1, 1, 1),
  });
  near.read(0x1240, 8);
  far.writeReg(Reg.INTPENDSET, 0x20);
  link.advance(1000);
  near.write32(0x20000, 0);
  link.drain();

  far.configure({ ramLatencyNs: 5000 });
  near.write(0x2000, new Uint8Array(256).fill(0x55));
  link.drain();

  // Ten zeros are no code group.
  near.injectSymbols([0]);
  link.advance(1000);
  link.waitForLink();
}

/** Traces a new link from power-on into a temporary file of this name, and gives its path. */
export function traced(name: string, drive: (link: Link) => void = tour): string {
  const path = join(temporaryFolder(), name);
  const link = new Link();
  const stop = traceLink(link, path);
  connect(link);
  drive(link);
  stop();
  return path;
}

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { attachPeer, Ctrl, Link, type PacketRecord, Reg, REMOTE } from '../../../host/index.js';
import { temporaryFolder, vlynq } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';
import mailbox from '../../support/mailbox-peer.js';
import { bootTarget, openLink, WINDOW } from './target.js';

const essence = ({ end, type, address, data }: PacketRecord): unknown[] => [
  end,
  type,
  address,
  data,
];

test('one peer does the same against the bare link and against firmware', async () => {
  const board = await bootTarget({ peer: mailbox });
  await openLink(board);
  board.link.clearPackets();
  await board.call('poke', [WINDOW + 4, 1234]);
  await board.call('poke_byte', [WINDOW + 0x104, 9]);
  await board.runFor('50us');

  const link = new Link();
  const { near } = link;
  const peer = attachPeer(link, mailbox);
  const inbox = near.attachMemory(0, 128);
  near.writeReg(Reg.CTRL, Ctrl.CLKDIR | Ctrl.INTLOCAL | Ctrl.INT2CFG);
  near.writeReg(Reg.INTPTR, Reg.INTPENDSET);
  near.writeReg(Reg.RAMS1, 128);
  link.waitForLink();
  near.writeReg(REMOTE + Reg.RAMO1, 0x8000_0000);
  near.writeReg(REMOTE + Reg.RAMS1, 4096);
  near.readReg(REMOTE + Reg.RAMS1);
  const packets: PacketRecord[] = [];
  link.onRecord((record) => record.kind === 'packet' && packets.push(record));
  near.write32(4, 1234);
  near.write8(0x104, 9);
  link.advance(50_000);
  link.flushTrace();

  expect(board.link.packets().map(essence)).toEqual(packets.map(essence));
  expect(await board.read('inbox')).toEqual(inbox.slice());
  await expect(board.read32('vectors')).resolves.toBe(1 << 9);
  const events = ['doorbell 9/ff', 'read back 1234', 'revision 10206'];
  for (const { log } of [board.peer, peer]) expect(log.map(([, what]) => what)).toEqual(events);
  // They may differ by where the serial clock's edges and a link pulse fall.
  const span = ({ log }: typeof peer): number => log[1][0] - log[0][0];
  expect(Math.abs(span(board.peer) - span(peer))).toBeLessThan(80);
});

describe('vlynq run --peer device.ts', async () => {
  const image = await compileText(`
    #include <c6452.h>
    #include <stdio.h>
    int main(void) {
      tsc_start();
      VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR;
      while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {}
      VLYNQ->XAM = VLYNQ_WINDOW;
      VLYNQ->RRAMS1 = 4;
      for (int i = 0; i < 3; i++) printf("%lu ", (unsigned long)REG32(VLYNQ_WINDOW));
      printf("at %lu\\n", (unsigned long)tsc_read());
    }`);

  function run(source: string, encoding: BufferEncoding = 'utf8'): ReturnType<typeof vlynq> {
    const file = join(temporaryFolder(), 'device.ts');
    writeFileSync(file, `\ufeffimport { definePeer } from 'vlynq';\n${source}`, encoding);
    return vlynq(['run', image, '--peer', file]);
  }

  test('runs the same each time, with no project around the file', async () => {
    const source = `export default definePeer((device) => {
      let count: number = 10;
      device.register(0, { read: () => count++, latency: '1us' });
    });`;
    const [first, second] = await Promise.all([run(source), run(source)]);
    expect(first).toEqual({ status: 0, stdout: expect.stringMatching(/^10 11 12 at/), stderr: '' });
    expect(second).toEqual(first);
  });

  test('has the whole library', async () => {
    const { stdout } = await run(`import * as all from 'vlynq';
      import { encodeSymbols } from 'vlynq';
      export default definePeer((device) => {
        device.register(0, { value: new all.Link().nowNs + encodeSymbols([0]).output[0] });
      });`);
    // D0.0
    expect(stdout).toMatch(new RegExp(`^${0b100111_0100} `));
  });

  test("ends with the peer's stack when it throws", async () => {
    const { status, stderr } = await run(`type Unused = 1;
      export default definePeer((device) => {
        device.register(0, { read: function sensor(): number { throw new Error('no data'); } });
      });`);
    expect(status).toBe(125);
    expect(stderr).toMatch(/Error: no data\n.*sensor.*device\.ts:4:/);
  });

  test.for([
    ['export const peer = 1;', /has no peer: write "export default definePeer/],
    ['export default definePeer((', /device\.ts/],
    ['// UTF-16', /save it as UTF-8/, 'utf16le'],
  ] as const)('refuses %s in one line', async ([source, message, encoding]) => {
    const { status, stderr } = await run(source, encoding);
    expect([status, stderr.trimEnd().split('\n').length]).toEqual([125, 1]);
    expect(stderr).toMatch(message);
  });
});

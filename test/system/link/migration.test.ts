import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { qemuArguments } from '../../../host/qemu/command.js';
import type { MachineOptions, PeerOption } from '../../../host/qemu/index.js';
import { spawnQemu, stopQemu } from '../../../host/qemu/process.js';
import { ensureQemu } from '../../../host/setup/index.js';
import { addressesOf, hex8 } from '../../support/binutils.js';
import { temporaryFolder } from '../../support/cli.js';
import { capture, image, packetsOf, pass, runCase } from './cases.js';

/** A stopped QEMU, with QMP on descriptor 3 and its gdbstub on 4. */
async function start(options: Partial<MachineOptions>, ...more: string[]) {
  const args = [
    ...qemuArguments({ image, ...options }, 'cio'),
    ...['-S', '-chardev', 'socket,id=qmp,fd=3', '-mon', 'qmp,mode=control'],
    ...['-chardev', 'socket,id=gdb,fd=4', ...more],
  ];
  const child = spawnQemu(await ensureQemu(), args, ['ignore', 'pipe', 'pipe', 'pipe', 'pipe']);
  onTestFinished(() => stopQemu(child));
  const [monitor, stub] = (child.stdio.slice(3) as Duplex[]).map((s) => s.on('error', () => {}));
  const ended = Promise.all([text(child.stdout!), text(child.stderr!), once(child, 'exit')]);
  const lines = createInterface(monitor)[Symbol.asyncIterator]();

  async function qmp(execute: string, args = {}) {
    monitor.write(JSON.stringify({ execute, arguments: args }));
    for (let line; !(line = await lines.next()).done;) {
      const message = JSON.parse(line.value);
      expect(message.error).toBeUndefined();
      if (message.return) return message.return;
    }
  }
  async function until(query: string, status: string) {
    for (let reply; (reply = await qmp(query)) && reply.status !== status; await sleep(5)) {
      expect(reply.status).not.toBe('failed');
    }
  }
  function gdb(packet: string) {
    const sum = Buffer.from(packet).reduce((a, b) => (a + b) % 256);
    stub.write(`+$${packet}#${sum.toString(16).padStart(2, '0')}`);
  }
  await qmp('qmp_capabilities');
  return { qmp, until, gdb, ended };
}

async function saveAtCheckpoint(options: Partial<MachineOptions>): Promise<string> {
  const { checkpoint } = await addressesOf(image);
  const file = join(temporaryFolder(), 'state');
  const qemu = await start(options, '-gdb', 'chardev:gdb');
  qemu.gdb(`Z0,${hex8(checkpoint)},4`);
  qemu.gdb('c');
  await qemu.until('query-status', 'debug');
  await qemu.qmp('migrate', { uri: `file:${file}` });
  await qemu.until('query-migrate', 'completed');
  await qemu.qmp('quit');
  await qemu.ended;
  return file;
}

async function resume(file: string, options: Partial<MachineOptions>) {
  const qemu = await start(options, '-incoming', 'defer');
  await qemu.qmp('migrate-incoming', { uri: `file:${file}` });
  await qemu.until('query-migrate', 'completed');
  await qemu.qmp('cont');
  const [stdout, stderr] = await qemu.ended;
  return { stdout, stderr };
}

test.each([0, 900])(
  'a run migrated inside a packet goes on unchanged: offset %d',
  async (delay) => {
    const options = { args: ['across_checkpoint', String(delay)] };
    const [whole, rest] = [capture(), capture()];
    const output = await pass('', { ...options, qemuArgs: whole.qemuArgs });

    const file = await saveAtCheckpoint(options);
    expect(await resume(file, { ...options, qemuArgs: rest.qemuArgs })).toEqual({
      stdout: `${output}\npassed\n`,
      stderr: '',
    });

    const resumedNs = rest.records()[0].timeNs;
    const after = packetsOf(whole.records()).filter(({ timeNs }) => timeNs > resumedNs);
    expect(after[0]).toMatchObject({ type: 'write', length: 64 });
    expect(after[0].startNs).toBeLessThan(resumedNs);
    expect(packetsOf(rest.records())).toEqual(after);
  },
);

test('a state is refused if it is damaged or was saved with another peer', async () => {
  const options = { args: ['across_checkpoint', '0'] };
  const file = await saveAtCheckpoint(options);
  const refusal = async (peer: PeerOption) => {
    const qemuArgs = ['-incoming', `file:${file}`];
    const { status, stderr } = await runCase('', { ...options, peer, qemuArgs });
    expect(status).toBe(125);
    return stderr;
  };
  expect(await refusal('none')).toContain('vlynq-peer.ram');

  const state = readFileSync(file);
  state[state.indexOf('\nvlynq-link') + 200] ^= 1;
  writeFileSync(file, state);
  expect(await refusal('memory')).toContain('state of the VLYNQ link is damaged');
});

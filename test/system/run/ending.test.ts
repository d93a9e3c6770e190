/** However `vlynq run` ends, QEMU ends too. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { execute, temporaryFolder, VLYNQ, vlynq } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { messagesOf } from '../../support/run.js';

const guest = await compile(new URL('guest.c', import.meta.url));

/** `closed` waits for all who hold the streams, and so for QEMU too. */
function start(...args: string[]) {
  const child = spawn(process.execPath, [VLYNQ, 'run', guest, ...args], { detached: true });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, closed: once(child, 'close'), stderr: text(child.stderr) };
}

test('Ctrl-C says where the guest was, and completes the trace', async () => {
  const trace = join(temporaryFolder(), 'link.jsonl');
  const { child, closed, stderr } = start('ready', '--trace', trace);
  await once(child.stdout, 'data');
  // A terminal signals the whole group.
  process.kill(-child.pid!, 'SIGINT');
  expect(await closed).toEqual([null, 'SIGINT']);
  expect(messagesOf(await stderr)).toMatch(/^[^\n]*interrupted at PC 0x\w{8} in \w+\n$/);
  expect(readFileSync(trace, 'utf8')).toContain('"response"');
});

test.each(['SIGTERM', 'SIGKILL'] as const)('%s to the command alone ends QEMU', async (signal) => {
  const { child, closed } = start('ready');
  await once(child.stdout, 'data');
  child.kill(signal);
  expect(await closed).toEqual([null, signal]);
});

test.for([
  ['SIGKILL', /^vlynq: QEMU was ended by SIGKILL\n$/],
  ['SIGTERM', /terminating on signal 15/],
  ['SIGHUP', /terminating on signal 1\b/],
] as const)("QEMU's own death by %s is a failure", async ([signal, message]) => {
  const { child, closed, stderr } = start('ready');
  await once(child.stdout, 'data');
  const qemu = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8');
  process.kill(parseInt(qemu), signal);
  expect(await closed).toEqual([125, null]);
  expect(await stderr).toMatch(message);
});

test('a status whose low byte is 0 is no pass', async () => {
  expect(await vlynq(['run', guest, 'exit', '512'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('exited with status 512'),
  });
});

test('the time limit holds while the guest waits for input', async () => {
  const { closed, stderr } = start('cat', '--timeout', '500ms');
  expect(await closed).toEqual([124, null]);
  expect(messagesOf(await stderr)).toMatch(/^[^\n]*timed out after 0.5 s at PC 0x\w{8} in \S+\n$/);
});

test('open input to the UART keeps only a guest that listens from being a deadlock', async () => {
  expect(await start('doze', '--stdin', 'uart').closed).toEqual([125, null]);

  const { child, closed } = start('echo', '--stdin', 'uart');
  for (const key of 'ab') {
    child.stdin.write(key);
    expect(String(await once(child.stdout, 'data'))).toBe(key);
    await sleep(150);
  }
  child.stdin.end();
  expect(await closed).toEqual([125, null]);
});

test('a reader that has had enough ends the run', async () => {
  const line = '"$0" "$1" run "$2" flood | head -n 1';
  expect(await execute('sh', ['-c', line, process.execPath, VLYNQ, guest])).toEqual({
    status: 0,
    stdout: `${'x'.repeat(4095)}\n`,
    stderr: '',
  });
});

test.each(['cio', 'uart'])('a slow reader loses nothing, with --stdin %s', async (reader) => {
  const line = '"$0" "$1" run "$2" flood 100 --stdin "$3" | (read first; sleep 0.2; wc -c)';
  const { stdout } = await execute('sh', ['-c', line, process.execPath, VLYNQ, guest, reader]);
  expect(Number(stdout)).toBe(100 * (4096 + 5) - 4096);
});

test('--gdb waits on 127.0.0.1 alone, and says so if the port is taken', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const taken = await vlynq(['run', guest, '--gdb', String(port)]);
  expect(taken.stderr).toMatch(/already in use/);
  expect(taken.status).toBe(125);
  await once(server.close(), 'close');

  const { closed } = start('exit', '7', '--gdb', String(port));
  const listening = new RegExp(`(\\w+):${port.toString(16).padStart(4, '0')} \\S+ 0A`, 'gi');
  await vi.waitFor(() => {
    const addresses = [...readFileSync('/proc/net/tcp', 'utf8').matchAll(listening)];
    expect(addresses.map((match) => match[1])).toEqual(['0100007F']);
  }, 30_000);
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  let replies = '';
  socket.on('data', (data) => (replies += data)).write('$c#63');
  expect(await closed).toEqual([7, null]);
  await vi.waitFor(() => expect(replies).toMatch(/^\+\$W07#\w\w$/));
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { definePeer } from '../../../host/index.js';
import { packagePath } from '../../../host/paths.js';
import { execute, temporaryFolder, VLYNQ, vlynq } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { messagesOf, runImage } from '../../support/run.js';

const guest = await compile(new URL('guest.c', import.meta.url));
const demo = packagePath('examples/demo/demo.elf');

describe('runImage', () => {
  test.each([0, 1, 124, 125, 141, 255])("passes on the guest's own exit(%d)", async (status) => {
    const result = await runImage(guest, { args: ['exit', String(status)] });
    expect(result).toEqual({ status, end: 'exit', stdout: '', stderr: '' });
  });

  test('passes arguments and variables as they are', async () => {
    const args = ['a b', '', "it's", '"$HOME"', 'x,y=z,,', '-M', '#', 'é\\', 'two\nlines'];
    const { stdout } = await runImage(guest, { args: ['args', ...args], env: { NAME: 'a, =b' } });
    expect(stdout).toBe(`${args.map((arg) => `[${arg}]`).join('')}a, =b\n`);
  });

  test('takes paths with commas, spaces and equals signs', async () => {
    const [image, model] = ['a,b =c.elf', 'm,n.wasm'].map((name) => join(temporaryFolder(), name));
    writeFileSync(image, readFileSync(guest));
    writeFileSync(model, readFileSync(packagePath('build/vlynq.wasm')));
    const peer = { image, args: ['args', 'x,y'] };
    const { stdout } = await runImage(image, { args: ['streams'], peer, model });
    expect(stdout).toContain('[peer] [x,y]\n');
  });

  test('gives its input to the C library', async () => {
    const input = 'line\n'.repeat(500);
    expect((await runImage(guest, { args: ['cat'], input })).stdout).toBe(input);
  });

  test('gives its input to the UART, and ends once that can no longer wake the guest', async () => {
    const result = await runImage(guest, { args: ['echo'], input: 'hello, UART', stdin: 'uart' });
    expect(result).toMatchObject({ stdout: 'hello, UART', status: 125 });
  });

  test('ends a guest that sleeps for ever', async () => {
    const { status, end, stderr } = await runImage(guest, { args: ['doze'] });
    expect(messagesOf(stderr)).toMatch(
      /^[^\n]*deadlock: no timer[^\n]* waits at PC 0x\w{8} in doze\n$/,
    );
    expect({ status, end }).toEqual({ status: 125, end: 'failure' });
  });

  test('names where each DSP was at a timeout', async () => {
    const peer = { image: guest, args: ['doze'] };
    const { status, end, stderr } = await runImage(guest, { peer, timeoutSeconds: 1 });
    expect(messagesOf(stderr)).toMatch(
      /^[^\n]*timed out after 1 s at PC \w+ in spin and the peer at PC \w+ in doze\n$/,
    );
    expect({ status, end }).toEqual({ status: 124, end: 'timeout' });
  });

  test('collects no more than 64 MiB', async () => {
    const { status, stdout, stderr } = await runImage(guest, {
      args: ['flood'],
      timeoutSeconds: 120,
    });
    expect(stderr).toMatch(/output passed 64 MiB at PC/);
    expect({ status, length: stdout.length }).toEqual({ status: 125, length: 64 << 20 });
  });

  test('rejects with what a peer throws', async () => {
    const peer = definePeer((device) => {
      device.register(0x8000_0000, {
        write() {
          throw new RangeError('not there');
        },
      });
    });
    await expect(runImage(demo, { peer })).rejects.toThrow('not there');
  });

  test("rejects with its signal's reason", async () => {
    const signal = AbortSignal.timeout(50);
    await expect(runImage(guest, { signal })).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  test.each([
    [{ timeoutSeconds: 0 }, /timeoutSeconds/],
    [{ link: { near: { pins: 5 } } }, /pins must be from 1 to 4/],
    [{ peer: 'none', link: { far: { pins: 1 } } }, /no far end/],
    [{ peer: () => ({}) }, /'peer' must be .* definePeer/],
    [{ peer: { image: Promise.resolve('b.elf') } }, /'peer' must be .*Promise/],
    [{ peer: 'loopback', faults: [{ kind: 'reset' }] }, /no far end/],
    [{ faults: Array(33).fill({ kind: 'lose-symbol', atNs: 1 }) }, /at most 32/],
  ] as const)('refuses bad options: case %#', async (options, cause) => {
    await expect(runImage(guest, options)).rejects.toThrow(cause);
  });
});

describe('vlynq run', () => {
  test('takes options on either side of the image, and keeps output in order', async () => {
    const line = '"$0" "$1" run --peer NONE "$2" streams --timeout 20 2>&1 | cat';
    const { stdout } = await execute('sh', ['-c', line, process.execPath, VLYNQ, guest]);
    expect(stdout).toBe('uart\nout\nerr\n'.repeat(2));
  });

  test("exits with the guest's status, and passes what follows --", async () => {
    expect((await vlynq(['run', guest, 'exit', '42'])).status).toBe(42);
    const { stdout } = await vlynq(['run', guest, '--env', 'NAME=a=b', '--', 'args', '--help']);
    expect(stdout).toBe('[--help]a=b\n');
  });

  test('grants files with --dir', async () => {
    const dir = temporaryFolder();
    writeFileSync(join(dir, 'note'), 'text\n');
    expect((await vlynq(['run', guest, '--dir', dir, 'cat', 'note'])).stdout).toBe('text\n');
  });

  test('exits with 125 after a crash', async () => {
    const { status, stderr } = await vlynq(['run', guest, 'jump']);
    expect(stderr).toMatch(/0x60000000/);
    expect(status).toBe(125);
  });

  test('loads a peer module, and traces the link', async () => {
    const folder = temporaryFolder();
    const [peer, trace] = [join(folder, 'device.ts'), join(folder, 'link.jsonl')];
    writeFileSync(
      peer,
      `import { definePeer } from 'vlynq';
       export default definePeer((device) => void device.memory(0x8000_0000, 16384));`,
    );
    const { status, stderr } = await vlynq(['run', demo, '--peer', peer, '--trace', trace]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    // The demo writes 4,096 words singly and ends with an interrupt.
    const lines = readFileSync(trace, 'utf8').trimEnd().split('\n');
    expect(lines.filter((line) => line.includes('"write-word"'))).toHaveLength(4096);
    expect(lines.slice(-2).join()).toContain('"interrupt"');
  });

  test('prints a command line that does the same on its own', async () => {
    const args = ['run', demo, '--pins', '2', '--vlynq-clock', '75.6 mhz', '--far', 'tx-pins=1'];
    args.push('--fault', 'pull-cable,at=1s', 'an argument');
    const direct = await vlynq(args);
    expect(direct.stdout).toContain('2 pins out, 1 pins in');
    expect(await execute('sh', ['-c', (await vlynq([...args, '--print-command'])).stdout])).toEqual(
      direct,
    );
  });

  test.each([
    [['--peer', 'memroy'], /no such file\. Expected memory, loopback, none/],
    [['--peer-arg', 'x'], /need a second DSP/],
    [['--trace', 'link.txt'], /\.pcapng/],
    [['--print-command', '--timeout', '1'], /cannot show/],
    [['--qemu-arg=-no-such-option'], /invalid option/],
  ])('refuses %j in one line, with 125', async (args, cause) => {
    const { status, stdout, stderr } = await vlynq(['run', guest, ...args], {
      cwd: temporaryFolder(),
    });
    expect(stderr).toMatch(cause);
    expect(stderr).toMatch(/^[^\n]+\n$/);
    expect({ status, stdout }).toEqual({ status: 125, stdout: '' });
  });
});

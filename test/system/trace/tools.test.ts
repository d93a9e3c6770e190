/** Traces as Wireshark's, GTKWave's and sigrok's own programs read them. */
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { Reg, REMOTE } from '../../../host/link/index.js';
import { packagePath } from '../../../host/paths.js';
import { ensurePackages } from '../../../host/setup/index.js';
import { execute, temporaryFolder, vlynq as command } from '../../support/cli.js';
import { tour, traced } from '../../support/traffic.js';
import { type Changes, parseVcd } from '../../support/vcd.js';

beforeAll(() => ensurePackages(['tshark', 'gtkwave', 'sigrok-cli']), 600_000);

/** Wireshark 4.4 ignores a script if the user or the group is root, so root runs it as nobody. */
const USER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

/** One object for each frame, with the fields that it has. */
async function tshark(path: string, fields: string[], filter: string = 'frame') {
  const cwd = temporaryFolder();
  chmodSync(cwd, 0o755);
  const files = { 'vlynq.lua': packagePath('host/trace/vlynq.lua'), 'a.pcapng': path };
  for (const [name, from] of Object.entries(files)) {
    copyFileSync(from, join(cwd, name));
    chmodSync(join(cwd, name), 0o644);
  }
  const args = [
    ...['-X', 'lua_script:vlynq.lua', '-2', '-r', 'a.pcapng', '-Y', filter],
    ...['-T', 'fields', ...fields.flatMap((field) => ['-e', field])],
  ];
  const options = { cwd, env: { HOME: cwd }, ...USER };
  const { status, stdout, stderr } = await execute('tshark', args, options);
  expect(status, stderr).toBe(0);
  const names = fields.map((field) => field.replace(/.*\./, ''));
  return (stdout.match(/.+/g) ?? []).map((line) =>
    Object.fromEntries(
      line.split('\t').flatMap((value, at) => (value ? [[names[at], value]] : [])),
    ),
  );
}

const vlynq = (names: string) => names.split(' ').map((name) => `vlynq.${name}`);

describe('tshark', () => {
  test('dissects every kind of frame', async () => {
    const frames = await tshark(traced('a.pcapng'), [
      ...['frame.number', 'frame.interface_name', 'frame.time_epoch'],
      ...['_ws.expert.message', '_ws.malformed', '_ws.lua.error'],
      ...vlynq('type adrmask address_bytes address register length data value masked terminator'),
      ...vlynq('event request_in response_in latency duration'),
    ]);
    expect(frames.filter((frame) => frame.malformed || frame.error)).toEqual([]);

    const packets = frames.filter(({ type }) => type);
    expect(packets.slice(0, 10)).toMatchObject([
      { interface_name: 'near', type: '5', address_bytes: '1c000000', register: 'XAM' },
      { type: '13', register: 'REVID', response_in: packets[2].number },
      { interface_name: 'far', type: '15', value: '0x00010206', request_in: packets[1].number },
      { type: '3', adrmask: '0x03', address_bytes: '3012', value: '0xdeadbeef', duration: '202' },
      { type: '11', adrmask: '0x00', address: '0x00001230', length: '4' },
      // cl dddd T at 25.25 ns each
      { type: '15', value: '0xdeadbeef', latency: '177' },
      { type: '1', length: '8', data: '0102f7f705060708', masked: '0x000000000000000c' },
      { type: '9', address: '0x00001240', length: '8' },
      { type: '15', data: '0102000005060708' },
      { type: '7', value: '0x00000020' },
    ]);
    expect(new Set(packets.map(({ terminator }) => terminator))).toEqual(new Set(['0xfd']));
    expect(frames.map(({ event }) => event)).toEqual(
      expect.arrayContaining(['clock', 'link-up', 'vlqint', 'stop', 'resume', 'error-code']),
    );
    expect(frames.filter(({ message }) => message)).toMatchObject([
      { event: 'no-region', message: expect.stringContaining('is in no region') },
      { event: 'bad-symbol', message: 'no such 8b/10b code group' },
    ]);

    const lines = readFileSync(traced('a.jsonl'), 'utf8').trim().split('\n').slice(1);
    expect(frames.map(({ time_epoch }) => Math.round(time_epoch * 1e9))).toEqual(
      lines.map((line) => Math.round(JSON.parse(line).timeNs)),
    );
  });

  test('filters by name, and knows every register, also hours into a run', async () => {
    const path = traced('a.pcapng', (link) => {
      link.advance(7200e9);
      tour(link);
      link.advance(1000);
      for (const offset of Object.values(Reg)) link.near.readReg(REMOTE + offset);
    });
    const filter = 'vlynq.type == "config-read" && vlynq.end == "near" && frame.time_epoch > 7200';
    const frames = await tshark(path, vlynq('register'), filter);
    expect(frames.map(({ register }) => register)).toEqual(['REVID', ...Object.keys(Reg)]);
  });

  test('asks for a newer dissector when a frame has another version', async () => {
    const path = traced('a.pcapng');
    const bytes = readFileSync(path);
    bytes[bytes.indexOf('vlynq\0\0\0\0\0\0\0') + 12] = 2;
    writeFileSync(path, bytes);
    expect(await tshark(path, ['_ws.expert.message'], 'vlynq.version != 1')).toEqual([
      { message: 'This trace needs a newer vlynq.lua' },
    ]);
  });
});

test("GTKWave's converters read the symbols, FIFO levels and interrupts", async () => {
  const path = traced('a.vcd');
  expect(await execute('vcd2fst', [path, `${path}.fst`])).toMatchObject({ status: 0, stderr: '' });
  const signals = parseVcd((await execute('fst2vcd', [`${path}.fst`])).stdout);
  const at = (changes: Changes, time: bigint) => changes.findLast(([since]) => since <= time)![1];
  const levels = (name: string) => signals[`vlynq.${name}`].map(([, bits]) => parseInt(bits, 2));

  // The write of DEAD BEEFh to 1230h, sampled in the middle of each 25,253 ps symbol.
  const [start] = signals['vlynq.near.tx_cmd1'].find(([, bits]) => bits === '110011')!;
  const sample = (name: string) =>
    Array.from({ length: 8 }, (_, n) =>
      at(signals[`vlynq.near.${name}`], start + 12_626n + 25_253n * BigInt(n)),
    );
  expect(sample('tx_octet').map((bits) => parseInt(bits, 2))).toEqual([
    0x33, 0x30, 0x12, 0xef, 0xbe, 0xad, 0xde, 0xfd,
  ]);
  expect(sample('tx_k').join('')).toBe('00000001');
  expect(new Set(sample('tx_address'))).toEqual(new Set([(0x1230).toString(2)]));
  // K29.7 in Table A-1.
  expect(['1011101000', '100010111']).toContain(sample('tx_code')[7]);

  const [stopped] = signals['vlynq.far.stop_commands'].find(([, bit]) => bit === '1')!;
  expect(parseInt(at(signals['vlynq.far.fifo1'], stopped), 2)).toBeGreaterThan(8);
  expect(at(signals['vlynq.near.tx_idle'], stopped + 1_000_000n)).toBe('1');
  expect(Math.max(...levels('far.fifo1'))).toBeLessThanOrEqual(16);
  expect(levels('far.fifo1').at(-1)).toBe(0);

  const [interrupted] = signals['vlynq.near.vlqint'].at(-1)!;
  expect(signals['vlynq.near.vlqint_status'].at(-1)).toEqual([interrupted, '100000']);
  const [failed] = signals['vlynq.far.error'].at(-1)!;
  expect(at(signals['vlynq.near.tx_code'], failed - 1n)).toBe('0');
  expect(levels('far.link')).toEqual([0, 1, 0, 1]);
  expect(levels('clock_hz').at(-1)).toBe(99e6);
});

test.each([
  ['srzip', 'a.sr'],
  ['csv', 'a.csv'],
  ['csv:time=true:dedup=true:label=channel', 'a.csv'],
  ['vcd', 'b.vcd'],
])("a waveform's pins come back from sigrok-cli as %s with the same packets", async (to, name) => {
  const path = traced('a.vcd');
  const exported = join(dirname(path), name);
  // libsigrok 0.5 stops reading at the first vector.
  writeFileSync(path, readFileSync(path, 'utf8').replace(/^b.*\n/gm, ''));
  for (const options of [
    ['-I', 'vcd:downsample=1000', '-i', path, '-o', `${path}.sr`],
    ['-i', `${path}.sr`, '-O', to, '-o', exported],
  ]) {
    expect(await execute('sigrok-cli', options)).toMatchObject({ status: 0 });
  }

  const parse = (text: string) => text.match(/.+/g)!.map((line) => JSON.parse(line));
  const sent = parse(readFileSync(traced('a.jsonl'), 'utf8'));
  for (const end of ['near', 'far']) {
    const { stdout, stderr } = await command([
      'decode',
      exported,
      '--clock',
      `${end}_clk`,
      '--json',
    ]);
    expect(stderr).toMatch(/at (99|98\.\d|99\.\d) MHz, rising edge/);
    const decoded = parse(stdout);
    const packets = decoded.filter(({ kind }) => kind === 'packet');
    const expected = sent.filter((record) => record.kind === 'packet' && record.end === end);
    const fields = ({ type, address, length, data }: (typeof sent)[0]) => [
      type,
      address,
      length,
      data,
    ];
    expect(packets.map(fields)).toEqual(expected.map(fields));
    // sigrok has sampled every nanosecond.
    packets.forEach(({ time }, n) => expect(Math.abs(time - expected[n].startNs)).toBeLessThan(2));
    const errors = decoded.filter(({ kind }) => kind === 'error').map(({ bits }) => bits);
    expect(errors).toEqual(end === 'near' ? ['000000 0000'] : []);
  }
});

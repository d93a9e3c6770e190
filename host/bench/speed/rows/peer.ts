/** What a peer written in TypeScript costs firmware that talks to it. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PEER_RAM_BASE } from '../../../link/index.js';
import { definePeer, type PeerDefinition } from '../../../peer/types.js';
import { buildFirmware, buildForHost, type Output, runFirmware, runProgram } from '../firmware.js';
import { runCommand } from '../footprint.js';
import { checkResult, type Row } from '../row.js';

/** What traffic.c maps. */
const RAM_SIZE = 0x10000;
const WORDS = 1_000_000;
const CALLBACKS = 100_000;

const RAM_MODULE = `import { definePeer } from 'vlynq';
export default definePeer((device) => device.memory(${PEER_RAM_BASE}, ${RAM_SIZE}));
`;

function verified(output: Output): number {
  checkResult('the count of verified words', output.value('verified'), String(WORDS));
  return output.seconds;
}

const memoryRow = (id: string, how: string, prepare: Row['prepare']): Row => ({
  id: `peer/memory/${id}`,
  work: `Words written to a TypeScript peer's RAM and read back, ${how}`,
  baseline: 'the same with the built-in memory peer',
  unit: 's',
  target: { atMost: 2 },
  prepare,
});

const LIBRARY_ROW = memoryRow('library', 'by runImage', async () => {
  const image = await buildFirmware(['traffic.c']);
  const run = (peer?: PeerDefinition) => async () =>
    verified(await runFirmware(image, { args: [String(WORDS)], peer }));
  const ram = definePeer((device) => device.memory(PEER_RAM_BASE, RAM_SIZE));
  return { subject: run(ram), baseline: run() };
});

const COMMAND_ROW = memoryRow('command', 'by vlynq run with its start', async () => {
  const image = await buildFirmware(['traffic.c']);
  const folder = mkdtempSync(join(tmpdir(), 'vlynq-bench-'));
  const file = join(folder, 'ram.ts');
  writeFileSync(file, RAM_MODULE);
  const run = (peer: string) => async () =>
    verified((await runCommand(['run', '--peer', peer, image, String(WORDS)])).output);
  return {
    subject: run(file),
    baseline: run('memory'),
    dispose: () => rmSync(folder, { recursive: true }),
  };
});

/** The time from the first callback to the last holds all that the DSP and the link do for each. */
async function callbackMicroseconds(image: string): Promise<number> {
  let [calls, start, end] = [0, 0, 0];
  const read = (): number => {
    if (++calls === 1) start = performance.now();
    if (calls === CALLBACKS) end = performance.now();
    return calls;
  };
  const peer = definePeer((device) => device.register(PEER_RAM_BASE, { read }));
  const output = await runFirmware(image, { args: ['poll-peer', String(CALLBACKS)], peer });
  checkResult('the count of answers in order', Number(output.value('result')), CALLBACKS);
  return ((end - start) * 1e3) / (CALLBACKS - 1);
}

const CALLBACK_ROW: Row = {
  id: 'peer/callback',
  work: "Firmware's read of a register that a TypeScript peer's callback answers",
  baseline: 'a blocking round trip through pipes between two C processes',
  unit: 'us',
  target: { atMost: 0.333 },
  async prepare() {
    const [image, pipe] = [await buildFirmware(['words.c']), await buildForHost(['pipe-host.c'])];
    return {
      subject: () => callbackMicroseconds(image),
      async baseline() {
        const output = await runProgram(pipe, [String(CALLBACKS)]);
        checkResult('the count of round trips', Number(output.value('result')), CALLBACKS);
        return (Number(output.value('seconds')) * 1e6) / CALLBACKS;
      },
    };
  },
};

export const PEER_ROWS: readonly Row[] = [LIBRARY_ROW, COMMAND_ROW, CALLBACK_ROW];

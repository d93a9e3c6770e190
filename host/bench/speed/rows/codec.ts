/**
 * 8b/10b coding with error checks, on a block of 16,384 random characters, one in 64 of them a
 * control code. The baseline is the textbook C loop at -O2, in which a table entry gives the output
 * and the next disparity. Each side times only its loop, and all must give the same checksum.
 */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Random } from '../../../fuzz/random.js';
import { CONTROL, decodeSymbols, encodeSymbols, SYMBOLS_PER_CALL } from '../../../link/codec.js';
import { Core } from '../../../link/core.js';
import { packagePath } from '../../../paths.js';
import { ensureWasmtime } from '../../../setup/wasmtime.js';
import { buildForHost, runProgram } from '../firmware.js';
import { checkResult, type Row, timed } from '../row.js';

type Way = 'encode' | 'decode';

const ROUNDS = 10_000;

function sample(way: Way): Uint16Array {
  const random = new Random(1);
  const chars = Uint16Array.from({ length: SYMBOLS_PER_CALL }, () =>
    random.oneIn(64) ? CONTROL | 0xfd : random.below(256),
  );
  return way === 'encode' ? chars : encodeSymbols(chars).output;
}

/** The baseline's table, as codec-host.c describes it. */
function table(way: Way): Uint16Array {
  return Uint16Array.from({ length: 2048 }, (_, i) => {
    const { output, positive, ok } = (way === 'encode' ? encodeSymbols : decodeSymbols)(
      [i % 1024],
      i >= 1024,
    );
    return output[0]! | (positive ? 0x8000 : 0) | (ok ? 0 : 0x4000);
  });
}

function inNode(way: Way): () => Promise<[seconds: number, checksum: number]> {
  const { api, symbols } = new Core();
  symbols.set(sample(way));
  return async () => {
    const { result, seconds } = await timed(() => {
      let results = 0;
      for (let round = 0; round < ROUNDS; round++) results += api[way](SYMBOLS_PER_CALL, 0);
      return results;
    });
    const checksum = symbols
      .subarray(SYMBOLS_PER_CALL)
      .reduce((sum, out) => (Math.imul(sum, 31) + out) | 0, 0);
    return [seconds, (checksum + result) >>> 0];
  };
}

async function buildForWasmtime(): Promise<string> {
  const folder = await ensureWasmtime();
  const library = [
    '-L',
    `${folder}/lib`,
    '-lwasmtime',
    '-Xlinker',
    '-rpath',
    '-Xlinker',
    `${folder}/lib`,
  ];
  return buildForHost(
    ['codec-host.c'],
    ['-DWASMTIME', '-isystem', `${folder}/include`, ...library],
  );
}

function codecRow(way: Way, host: 'Node' | 'Wasmtime'): Row {
  return {
    id: `codec/${way}/${host.toLowerCase()}`,
    work: `8b/10b ${way} with error checks, in ${host}`,
    baseline: 'a plain table-driven C codec at -O2',
    unit: 'Msymbol/s',
    target: { atLeast: 2 },
    async prepare() {
      const plain = await buildForHost(['codec-host.c']);
      const embedded = host === 'Wasmtime' ? await buildForWasmtime() : undefined;
      const folder = mkdtempSync(join(tmpdir(), 'vlynq-'));
      const data = join(folder, 'data');
      writeFileSync(data, Uint16Array.of(...table(way), ...sample(way)));
      const run = async (program: string): Promise<[number, number]> => {
        const output = await runProgram(program, [
          way,
          String(ROUNDS),
          data,
          packagePath('build/vlynq.wasm'),
        ]);
        return [Number(output.value('seconds')), Number(output.value('checksum'))];
      };
      const [, expected] = await run(plain);
      const rate = ([seconds, checksum]: [number, number]): number => {
        checkResult('the checksum', checksum, expected);
        return (ROUNDS * SYMBOLS_PER_CALL) / seconds / 1e6;
      };
      const subject = embedded === undefined ? inNode(way) : () => run(embedded);
      return {
        subject: async () => rate(await subject()),
        baseline: async () => rate(await run(plain)),
        dispose: () => rmSync(folder, { recursive: true }),
      };
    },
  };
}

export const CODEC_ROWS: readonly Row[] = (['encode', 'decode'] as const).flatMap((way) => [
  codecRow(way, 'Node'),
  codecRow(way, 'Wasmtime'),
]);

/**
 * Packets of random octets through the 8b/10b encoder and decoder, with error checks, by the code
 * that carries them on an undamaged link: assembly/codec/round-trip.ts. The baseline is the textbook
 * C loop at -O2, in which a table entry gives the output and the next disparity. Each side times
 * only its loop, and must give back the packets and the right disparity.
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
import { checkResult, type Contest, type Row, timed } from '../row.js';

/** The symbols of a write with its full address, of one word and of sixteen. */
const PACKET_SYMBOLS = { word: 10, burst: 71 } as const;
type PacketKind = keyof typeof PACKET_SYMBOLS;

const ROUNDS = 4000;
const END = CONTROL | 0xfd;
/** Msymbol/s on 4 pins at 99 MHz. */
const LINK_RATE = (99 * 4) / 10;

/** Whole packets, and zeros in the rest of the block. */
function sample(length: number): Uint16Array {
  const random = new Random(1);
  return Uint16Array.from({ length: SYMBOLS_PER_CALL }, (_, i) =>
    i % length === length - 1 ? END : random.below(256),
  ).fill(0, usedOf(length));
}

const usedOf = (length: number): number => SYMBOLS_PER_CALL - (SYMBOLS_PER_CALL % length);

/** One of the baseline's tables, as codec-host.c describes it. */
function table(translate: typeof encodeSymbols): Uint16Array {
  return Uint16Array.from({ length: 2048 }, (_, i) => {
    const { output, positive, ok } = translate([i % 1024], i >= 1024);
    return output[0]! | (positive ? 0x8000 : 0) | (ok ? 0 : 0x4000);
  });
}

const checksumOf = (output: Uint16Array, results: number): number =>
  (output.reduce((sum, out) => (Math.imul(sum, 31) + out) | 0, 0) + results) >>> 0;

/** Gives Msymbol/s. */
class Trials {
  readonly #input: Uint16Array;
  readonly #folder = mkdtempSync(join(tmpdir(), 'vlynq-'));
  readonly #data = join(this.#folder, 'data');

  constructor(private readonly length: number) {
    this.#input = sample(length);
    const words = [...table(encodeSymbols), ...table(decodeSymbols), ...this.#input];
    writeFileSync(this.#data, Uint16Array.from(words));
  }

  #rate(seconds: number, checksum: number): number {
    const used = usedOf(this.length);
    const { positive } = encodeSymbols(this.#input.subarray(0, used));
    checkResult('the checksum', checksum, checksumOf(this.#input, positive ? ROUNDS : 0));
    return (ROUNDS * used) / seconds / 1e6;
  }

  async inNode(): Promise<number> {
    const { api, symbols } = new Core();
    const runs = usedOf(this.length) / this.length;
    symbols.set(this.#input);
    const { result, seconds } = await timed(() => {
      let results = 0;
      for (let round = 0; round < ROUNDS; round++) results += api.roundTrip(runs, this.length, 0);
      return results;
    });
    return this.#rate(seconds, checksumOf(symbols.subarray(SYMBOLS_PER_CALL), result));
  }

  async run(program: string): Promise<number> {
    const args = [this.length, ROUNDS, this.#data, packagePath('build/vlynq.wasm')];
    const output = await runProgram(program, args.map(String));
    return this.#rate(Number(output.value('seconds')), Number(output.value('checksum')));
  }

  readonly dispose = (): void => rmSync(this.#folder, { recursive: true });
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

export const CODEC_REFERENCE = 'a plain C codec that only encodes and decodes as many symbols';

/**
 * For a row whose baseline is the real link, busy in so many directions: the figure that the host
 * would reach if it had nothing to do but the baseline codec's work.
 */
export async function againstRealLink(
  real: number,
  kind: PacketKind,
  directions: number = 1,
): Promise<Omit<Contest, 'subject'>> {
  const plain = await buildForHost(['codec-host.c']);
  const trials = new Trials(PACKET_SYMBOLS[kind]);
  return {
    baseline: real,
    reference: async () => (real * (await trials.run(plain))) / (LINK_RATE * directions),
    dispose: trials.dispose,
  };
}

function codecRow(kind: PacketKind, host: 'Node' | 'Wasmtime'): Row {
  const path = kind === 'word' ? 'by the tables' : '64 of them in vectors';
  return {
    id: `codec/${kind}/${host.toLowerCase()}`,
    work: `Packets of ${PACKET_SYMBOLS[kind]} symbols encoded and decoded, ${path}, in ${host}`,
    baseline: 'a plain table-driven C codec at -O2',
    unit: 'Msymbol/s',
    target: { atLeast: 2 },
    async prepare() {
      const plain = await buildForHost(['codec-host.c']);
      const embedded = host === 'Wasmtime' ? await buildForWasmtime() : undefined;
      const trials = new Trials(PACKET_SYMBOLS[kind]);
      return {
        subject: () => (embedded === undefined ? trials.inNode() : trials.run(embedded)),
        baseline: () => trials.run(plain),
        dispose: trials.dispose,
      };
    },
  };
}

export const CODEC_ROWS: readonly Row[] = (['burst', 'word'] as const).flatMap((kind) => [
  codecRow(kind, 'Node'),
  codecRow(kind, 'Wasmtime'),
]);

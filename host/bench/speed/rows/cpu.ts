/** How fast the C64x+ runs. The same sources, built for the host, give the expected checksums. */
import { ensurePackages } from '../../../setup/index.js';
import {
  buildFirmware,
  buildForHost,
  buildProgram,
  type Output,
  runFirmware,
  runProgram,
} from '../firmware.js';
import type { RunOptions } from '../../../qemu/index.js';
import { checkResult, type Row } from '../row.js';

const CHIP_MHZ = 891;
const RISCV_COMPILER = {
  command: 'riscv64-unknown-elf-gcc',
  args: [
    ...['-march=rv32imac', '-mabi=ilp32', '-ffreestanding', '-nostdlib'],
    '-Wl,-Ttext=0x80000000,--no-warn-rwx-segments',
  ],
};
const RISCV_BOARD = ['-M', 'virt', '-bios', 'none', '-nodefaults', '-display', 'none'];

const ON_HOST = 'the same work in C, built for the host at -O3';

/** Files of the `firmware` folder: the C, and then what only the DSP has. */
type Sources = readonly [string, ...string[]];

const PORTABLE: Sources = ['portable.c'];
const PIPELINED: Sources = ['pipelined.c', 'pipelined-asm.s'];
const LIBRARY: Sources = ['library.c', 'library-asm.s'];

/** Each run is checked against the host's checksum. */
interface Workload {
  readonly checked: (output: Output) => Output;
  readonly runOnDsp: (options?: RunOptions) => Promise<Output>;
  readonly runOnHost: () => Promise<Output>;
}

async function prepareWorkload(
  [source, ...assembly]: Sources,
  name: string,
  rounds: number,
  flags: readonly string[] = [],
): Promise<Workload> {
  const sources = ['workload-main.c', source];
  const args = [name, String(rounds)];
  const image = await buildFirmware([...sources, ...assembly], flags);
  const native = await buildForHost(sources, ['-O3']);
  const expected = (await runProgram(native, args)).value('checksum');
  const checked = (output: Output): Output => {
    checkResult('the checksum', output.value('checksum'), expected);
    return output;
  };
  return {
    checked,
    runOnDsp: async (options) => checked(await runFirmware(image, { ...options, args })),
    runOnHost: async () => checked(await runProgram(native, args)),
  };
}

const megacycles = (output: Output): number => Number(output.value('kilocycles')) / 1000;
const rate = (output: Output): number => megacycles(output) / output.seconds;

/** `rounds` makes about 400 million RISC-V instructions. */
function portable(name: string, work: string, rounds: number): Row {
  return {
    id: `cpu/portable/${name}`,
    work: `Portable C: ${work}`,
    baseline: 'the same source on qemu-system-riscv32 -icount shift=0',
    reference: ON_HOST,
    unit: 's',
    target: { atMost: 1.5 },
    async prepare() {
      await ensurePackages(['qemu-system-misc', 'gcc-riscv64-unknown-elf']);
      const { checked, runOnDsp, runOnHost } = await prepareWorkload(PORTABLE, name, rounds);
      const image = await buildProgram(
        RISCV_COMPILER,
        ['workload-riscv.c', ...PORTABLE],
        [`-DWORKLOAD="${name}"`, `-DROUNDS=${rounds}`],
      );
      const args = [...RISCV_BOARD, '-icount', 'shift=0', '-serial', 'stdio', '-kernel', image];
      return {
        subject: async () => (await runOnDsp()).seconds,
        baseline: async () => checked(await runProgram('qemu-system-riscv32', args)).seconds,
        reference: async () => (await runOnHost()).seconds,
      };
    },
  };
}

/** `rounds` makes 0.3 to 0.5 s of the chip's time. The host is credited with its cycles. */
function againstChip(group: string, sources: Sources) {
  return (name: string, work: string, rounds: number): Row => ({
    id: `cpu/${group}/${name}`,
    work,
    baseline: `the chip at ${CHIP_MHZ} MHz`,
    reference: ON_HOST,
    unit: 'Mcycle/s',
    target: { atLeast: 1 },
    async prepare() {
      const { runOnDsp, runOnHost } = await prepareWorkload(sources, name, rounds);
      const cycles = megacycles(await runOnDsp());
      return {
        subject: async () => rate(await runOnDsp()),
        baseline: CHIP_MHZ,
        reference: async () => cycles / (await runOnHost()).seconds,
      };
    },
  });
}

const pipelined = againstChip('pipelined', PIPELINED);
const library = againstChip('library', LIBRARY);
const control = againstChip('control', ['speech.c']);

/** The program turns on L2's cache and makes DDR2 cacheable, as firmware would. */
function withCaches(
  id: string,
  work: string,
  sources: Sources,
  name: string,
  rounds: number,
): Row[] {
  const prepare = () => prepareWorkload(sources, name, rounds, ['-DCACHED']);
  return [
    {
      id: `cpu/caches/${id}/time`,
      work: `With --caches: ${work}`,
      baseline: 'the same image without --caches',
      unit: 's',
      target: { atMost: 4 },
      async prepare() {
        const { runOnDsp } = await prepare();
        return {
          subject: async () => (await runOnDsp({ caches: true })).seconds,
          baseline: async () => (await runOnDsp()).seconds,
        };
      },
    },
    {
      id: `cpu/caches/${id}/rate`,
      work: `With --caches, counting the stalls: ${work}`,
      baseline: 'a hundred million cycles a second',
      unit: 'Mcycle/s',
      target: { atLeast: 1 },
      async prepare() {
        const { runOnDsp } = await prepare();
        return { subject: async () => rate(await runOnDsp({ caches: true })), baseline: 100 };
      },
    },
  ];
}

export const CPU_ROWS: readonly Row[] = [
  portable('all', 'filters, CRC, sorting and division', 1000),
  portable('filter', 'FIR and biquad filters', 4000),
  portable('crc', 'CRC-32, by bits and by table', 4000),
  portable('sort', 'quicksort', 4000),
  portable('division', 'greatest common divisors and digits', 4000),
  pipelined('gcc/dot', 'Dot product by GCC, in vectors', 200_000),
  pipelined('gcc/fir', 'FIR filter of 64 taps by GCC, in versioned blocks', 2500),
  pipelined('gcc/mix', 'Scaled sum of two vectors by GCC, in vectors', 50_000),
  pipelined('asm/dot', 'Dot product, 6 instructions a cycle, in vectors', 800_000),
  pipelined('asm/fir', 'Stereo FIR filter, 6.5 instructions a cycle, in vectors', 110_000),
  pipelined('asm/copy', 'Block copy, 128 bits a cycle, in vectors', 400_000),
  library('fft/1024', 'FFT of 1024 points, in vectors with inspected addresses', 25_000),
  library('fft/64', 'FFT of 64 points, in versioned blocks with hoisted addresses', 350_000),
  library('iir', 'Stereo IIR filter, in versioned blocks', 300_000),
  library('short', 'Correlation with inner loops of 10 trips, one versioned block each', 120_000),
  control('speech', "A fixed-point speech encoder's control code, in plain blocks", 5000),
  ...withCaches('portable', 'filters, CRC, sorting and division', PORTABLE, 'all', 300),
  ...withCaches('fir', 'the stereo FIR filter, which hits L1D', PIPELINED, 'asm/fir', 60_000),
  ...withCaches(
    'stream',
    'a dot product that misses L1D on every line',
    PIPELINED,
    'asm/stream',
    20_000,
  ),
  ...withCaches('fft', 'the FFT of 1024 points', LIBRARY, 'fft/1024', 12_000),
  ...withCaches('iir', 'the IIR filter', LIBRARY, 'iir', 150_000),
];

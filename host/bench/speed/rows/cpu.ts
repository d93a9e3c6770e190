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

interface Workload {
  /** Passes on the output of a run whose checksum is right. */
  readonly checked: (output: Output) => Output;
  readonly runOnDsp: () => Promise<Output>;
}

async function prepareWorkload(
  [source, ...assembly]: readonly [string, ...string[]],
  name: string,
  rounds: number,
): Promise<Workload> {
  const sources = ['workload-main.c', source];
  const args = [name, String(rounds)];
  const image = await buildFirmware([...sources, ...assembly]);
  const native = await runProgram(await buildForHost(sources, ['-O3']), args);
  const checked = (output: Output): Output => {
    checkResult('the checksum', output.value('checksum'), native.value('checksum'));
    return output;
  };
  return { checked, runOnDsp: async () => checked(await runFirmware(image, { args })) };
}

/** `rounds` makes about 400 million RISC-V instructions. */
function portable(name: string, work: string, rounds: number): Row {
  return {
    id: `cpu/portable/${name}`,
    work: `Portable C: ${work}`,
    baseline: 'the same source on qemu-system-riscv32 -icount shift=0',
    unit: 's',
    target: { atMost: 1.5 },
    async prepare() {
      await ensurePackages(['qemu-system-misc', 'gcc-riscv64-unknown-elf']);
      const { checked, runOnDsp } = await prepareWorkload(['portable.c'], name, rounds);
      const image = await buildProgram(
        RISCV_COMPILER,
        ['workload-riscv.c', 'portable.c'],
        [`-DWORKLOAD="${name}"`, `-DROUNDS=${rounds}`],
      );
      const args = [...RISCV_BOARD, '-icount', 'shift=0', '-serial', 'stdio', '-kernel', image];
      return {
        subject: async () => (await runOnDsp()).seconds,
        baseline: async () => checked(await runProgram('qemu-system-riscv32', args)).seconds,
      };
    },
  };
}

/** `rounds` makes about half a second of the chip's time. */
function pipelined(name: string, work: string, rounds: number): Row {
  return {
    id: `cpu/pipelined/${name}`,
    work: `Software-pipelined ${work}`,
    baseline: `the chip at ${CHIP_MHZ} MHz`,
    unit: 'Mcycle/s',
    target: { atLeast: 1 },
    async prepare() {
      const { runOnDsp } = await prepareWorkload(['pipelined.c', 'pipelined-asm.s'], name, rounds);
      return {
        async subject() {
          const output = await runOnDsp();
          return Number(output.value('kilocycles')) / 1000 / output.seconds;
        },
        baseline: CHIP_MHZ,
      };
    },
  };
}

export const CPU_ROWS: readonly Row[] = [
  portable('all', 'filters, CRC, sorting and division', 1000),
  portable('filter', 'FIR and biquad filters', 4000),
  portable('crc', 'CRC-32, by bits and by table', 4000),
  portable('sort', 'quicksort', 4000),
  portable('division', 'greatest common divisors and digits', 4000),
  pipelined('gcc/dot', 'dot product, by GCC', 200_000),
  pipelined('gcc/fir', 'FIR filter of 64 taps, by GCC', 2500),
  pipelined('gcc/mix', 'scaled sum of two vectors, by GCC', 50_000),
  pipelined('asm/dot', 'dot product in assembly, 6 instructions a cycle', 800_000),
  pipelined('asm/fir', 'stereo FIR filter in assembly, 6.5 instructions a cycle', 110_000),
  pipelined('asm/copy', 'block copy in assembly, 128 bits a cycle', 400_000),
];

/** Turns options into QEMU's command line. */
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { packagePath } from '../paths.js';
import { shellQuote } from '../setup/job.js';
import { isPeerChip, type MachineOptions } from './options.js';

/** Who reads standard input: the guest's C library, or its UART. */
export type InputReader = 'cio' | 'uart';

/** The id of the first chip's UART backend. */
export const UART = 'uart';

type Properties = Readonly<Record<string, string | number | boolean | undefined>>;

/** Protects text inside one of QEMU's comma-separated option lists. */
export function escapeCommas(text: string): string {
  return text.replaceAll(',', ',,');
}

function assignments(properties: Properties): string[] {
  return Object.entries(properties)
    .filter(([, value]) => value !== undefined && value !== false && value !== '')
    .map(([name, value]) => `${name}=${value === true ? 'on' : value}`);
}

/** `head,name=value,...`, without the properties that are not set. */
export function optionList(head: string, properties: Properties): string {
  return [head, ...assignments(properties).map(escapeCommas)].join(',');
}

/** In this short form of -global, commas are not special. */
export function globals(type: string, properties: Properties): string[] {
  return assignments(properties).flatMap((assignment) => ['-global', `${type}.${assignment}`]);
}

const flag = (name: string, value: string | undefined): string[] => (value ? [name, value] : []);
const words = (list: readonly string[] = []): string => list.map(shellQuote).join(' ');
const hertz = (mhz?: number): number | undefined =>
  mhz === undefined ? mhz : Math.round(mhz * 1e6);
const hex = (n?: number): string | undefined => (n === undefined ? n : `0x${n.toString(16)}`);

/** QEMU's arguments for the board, its link and its images. The caller adds the consoles. */
export function machineArguments(options: MachineOptions): string[] {
  const { peer, gdbPort, memoryMib } = options;
  const chip = isPeerChip(peer) ? peer : undefined;
  const machine = optionList('c6452', {
    'cold-start': options.cold,
    'cpu-frequency': hertz(options.cpuMhz),
    'vlynq-frequency': hertz(options.vlynqMhz ?? options.link?.near?.clockMhz),
    'peer-kernel': chip?.image,
    'peer-append': words(chip?.args),
    'peer-host-boot': chip?.hostBoot,
  });
  return [
    ...['-M', machine, '-nodefaults', '-display', 'none', '-kernel', options.image],
    ...flag('-m', memoryMib === undefined ? undefined : `${memoryMib}M`),
    ...flag('-append', words(options.args)),
    ...flag('-dtb', options.dtb),
    ...flag('-initrd', options.initrd),
    ...globals('c6x-boot', {
      'load-address': hex(options.loadAddress),
      entry: hex(options.entry),
      dir: options.dir,
      env: words(Object.entries(options.env ?? {}).map(([name, value]) => `${name}=${value}`)),
      epoch: options.epoch,
    }),
    ...globals('vlynq-link', {
      model: resolve(options.model ?? packagePath('build/vlynq.wasm')),
      peer: typeof peer === 'string' ? peer : undefined,
    }),
    ...(gdbPort === undefined ? [] : ['-S', '-gdb', `tcp:127.0.0.1:${gdbPort}`]),
    ...(options.qemuArgs ?? []),
  ];
}

const MAX_SEARCHED_BYTES = 64 * 2 ** 20;

/** A program with C I/O has this symbol, in ELF and COFF alike. Others have only the UART. */
export function defaultReader(image: string): InputReader {
  try {
    const stats = statSync(image);
    if (!stats.isFile() || stats.size > MAX_SEARCHED_BYTES) return 'cio';
    return readFileSync(image).includes('C$$IO$$') ? 'cio' : 'uart';
  } catch {
    // QEMU says what is wrong with the image.
    return 'cio';
  }
}

/** QEMU's arguments for a machine whose console is the standard streams. */
export function qemuArguments(options: MachineOptions, reader: InputReader): string[] {
  return [
    ...['-chardev', `${reader === 'uart' ? 'stdio' : 'stdout'},id=${UART}`],
    ...['-serial', `chardev:${UART}`],
    ...globals('c6x-boot', { stdin: reader === 'uart' && '/dev/null' }),
    ...machineArguments(options),
  ];
}

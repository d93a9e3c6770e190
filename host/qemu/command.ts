/** Turns options into QEMU's command line. */
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { inspect } from 'node:util';
import type { Chip } from '../chips/index.js';
import { VlynqError } from '../errors.js';
import { loadableImage } from '../images/index.js';
import { faultCall, hertz, portSettings, SETTINGS } from '../link/calls.js';
import { packagePath } from '../paths.js';
import { isPeerDefinition } from '../peer/types.js';
import { shellQuote } from '../setup/job.js';
import { noteInputs } from '../setup/watch.js';
import { escapeCommas } from '../util/text.js';
import { hex } from '../util/hex.js';
import { evmProperties } from './evm.js';
import { cacheProperties, memoryProperties } from './memory-system.js';
import { chipsOf, isPeerChip, type MachineOptions } from './options.js';

/** Who reads standard input: the guest's C library, or its UART. */
export type InputReader = 'cio' | 'uart';

const MAX_TIMED_FAULTS = 32;

type Properties = Readonly<Record<string, string | number | boolean | undefined>>;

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
const inHertz = (mhz?: number): number | undefined =>
  mhz === undefined ? mhz : Math.round(mhz * 1e6);
const inHex = (n?: number): string | undefined => (n === undefined ? n : hex(n, 1));

/** The calls of the Wasm that the shim makes at power-on. The first argument is the end. */
function linkSetup({ link = {}, faults = [], peer }: MachineOptions): string {
  const settings = [
    // A chip's module clock comes from its PLL.
    portSettings({ ...link.near, clockMhz: undefined }),
    portSettings(link.far ?? {}),
  ];
  if (link.externalClockMhz !== undefined) {
    const hz = hertz('externalClockMhz', link.externalClockMhz);
    settings[0]?.push([SETTINGS.indexOf('external-hz'), hz]);
  }
  const calls = [
    ...settings.flatMap((list, end) =>
      list.map((pair) => ({ name: 'configure', args: [end, ...pair] })),
    ),
    ...faults.map(faultCall),
  ];
  if ((peer === 'loopback' || peer === 'none') && calls.some(({ args }) => args[0] === 1)) {
    throw new VlynqError(`the peer "${peer}" has no far end to set up or to give a fault`);
  }
  if (isPeerChip(peer) && link.far?.clockMhz !== undefined) {
    throw new VlynqError("a second DSP's module clock comes from its PLL, and is the first one's");
  }
  if (faults.filter(({ rate }) => rate === undefined).length > MAX_TIMED_FAULTS) {
    throw new VlynqError(`at most ${MAX_TIMED_FAULTS} faults can wait for their time`);
  }
  return calls.map(({ name, args }) => [name, ...args].join(':')).join('/');
}

/** Anything else would pass for the default peer. QEMU checks the names. */
function checkPeer(peer: MachineOptions['peer']): void {
  if (peer === undefined || typeof peer === 'string' || isPeerDefinition(peer)) return;
  if (isPeerChip(peer) && typeof peer.image === 'string') return;
  throw new VlynqError(
    "'peer' must be 'memory', 'loopback', 'none', { image: path } or what definePeer gives, " +
      `not ${inspect(peer, { depth: 0, breakLength: Infinity })}`,
  );
}

/** Throws for the options that `machineArguments` would refuse, whatever the images hold. */
export function checkMachine(options: MachineOptions): void {
  checkPeer(options.peer);
  chipsOf(options);
  linkSetup(options);
  memoryProperties(options);
  cacheProperties(options);
}

/** The file that QEMU is given for an image. With `loadAddress`, its bytes are taken as they are. */
export function fileToLoad(image: string, chip: Chip, { loadAddress }: MachineOptions): string {
  noteInputs([image]);
  return loadAddress === undefined ? loadableImage(image, chip) : image;
}

/** QEMU's arguments for the board, its link and its images. The caller adds the consoles. */
export function machineArguments(options: MachineOptions): string[] {
  const { peer, gdbPort, memoryMib } = options;
  checkPeer(peer);
  const second = isPeerChip(peer) ? peer : undefined;
  const [chip, peerChip = chip] = chipsOf(options);
  const machine = optionList(chip.name, {
    'cold-start': options.cold,
    ...memoryProperties(options),
    'cpu-frequency': inHertz(options.cpuMhz),
    'vlynq-frequency': inHertz(options.vlynqMhz ?? options.link?.near?.clockMhz),
    'peer-chip': peerChip !== chip && peerChip.name,
    'peer-kernel': second && fileToLoad(second.image, peerChip, options),
    'peer-append': words(second?.args),
    'peer-host-boot': second?.hostBoot,
  });
  return [
    ...['-M', machine, '-nodefaults', '-display', 'none'],
    ...['-kernel', fileToLoad(options.image, chip, options)],
    ...flag('-m', memoryMib === undefined ? undefined : `${memoryMib}M`),
    // Linux takes its command line as it stands, and knows nothing of a shell's quotes.
    ...flag('-append', options.dtb ? options.args?.join(' ') : words(options.args)),
    ...flag('-dtb', options.dtb),
    ...flag('-initrd', options.initrd),
    ...globals('c6x-boot', {
      'load-address': inHex(options.loadAddress),
      entry: inHex(options.entry),
      dir: options.dir,
      env: words(Object.entries(options.env ?? {}).map(([name, value]) => `${name}=${value}`)),
      epoch: options.epoch,
    }),
    ...globals('c6x-cache', cacheProperties(options)),
    ...globals('c6x-evm', evmProperties(chip, options)),
    ...globals('c6x-harness', { loopback: options.uartLoopback }),
    ...globals('vlynq-link', {
      model: resolve(options.model ?? packagePath('build/vlynq.wasm')),
      peer: typeof peer === 'string' ? peer : undefined,
      setup: linkSetup(options),
    }),
    ...(gdbPort === undefined ? [] : ['-S', '-gdb', `tcp:127.0.0.1:${gdbPort}`]),
    ...globals('c6x-cpu', { optimize: process.env.VLYNQ_OPTIMIZE === '0' && 'off' }),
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

/** The arguments for QEMU on its own, with no harness. Its console is the standard streams. */
export function qemuArguments(options: MachineOptions, reader: InputReader): string[] {
  return [
    ...['-chardev', `${reader === 'uart' ? 'stdio' : 'stdout'},id=uart`],
    ...['-serial', 'chardev:uart'],
    ...globals('c6x-boot', { stdin: reader === 'uart' && '/dev/null' }),
    ...machineArguments(options),
  ];
}

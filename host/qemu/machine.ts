/** One QEMU process with the harness device, and the requests to it. */
import type { ChildProcess, IOType } from 'node:child_process';
import type { Socket } from 'node:net';
import { type Counts, findPlugin, Probe } from '../coverage/probe.js';
import { VlynqError } from '../errors.js';
import { ensureQemu } from '../setup/qemu.js';
import { asBlock } from '../util/text.js';
import { encode, listen, type Message } from './channel.js';
import { fileToLoad, globals, type InputReader, machineArguments, optionList } from './command.js';
import { chipsOf, imagesOf, type MachineOptions } from './options.js';
import { spawnQemu, stopQemu } from './process.js';
import { Command, HARNESS_VERSION, Report } from './protocol.js';
import { callersOfWarning, locateWarning, type Warning } from './warnings.js';

/** QEMU's descriptors, after the standard three. */
export enum Fd {
  Control = 3,
  Peer,
  Trace,
}

const MAX_LOG = 16 * 1024;
const MAX_WARNINGS = 1000;
/** How long QEMU may take to quit before it is killed. */
const QUIT_MS = 10_000;

export interface MachineSettings {
  /** Each run takes an image to its end, and the guest prints on QEMU's own streams. */
  readonly batch?: boolean;
  /** It takes snapshots and loads other images. */
  readonly reusable?: boolean;
  /** QEMU's three standard streams. */
  readonly stdio: readonly [IOType, IOType, IOType];
  readonly reader?: InputReader;
  /** The far end's bus is served on `Fd.Peer`. */
  readonly remotePeer?: boolean;
  /** The link's records go to `Fd.Trace`, from power-on. */
  readonly trace?: 'packets' | 'symbols';
  /** Turns coverage on. It is called when an image is replaced, and when QEMU has quit. */
  readonly onCounts?: (counts: Counts) => unknown;
}

interface Waiter {
  readonly command: Command;
  readonly settle: (reply: Message | string) => void;
}

function harnessArguments(options: MachineOptions, settings: MachineSettings): string[] {
  const { batch, reusable, reader, remotePeer, trace } = settings;
  const uart = (core: number): string[] => [
    ...['-chardev', `harness,id=harness${core}`],
    ...['-serial', `chardev:harness${core}`],
  ];
  const input = reader === 'uart' && 'input';
  const board = machineArguments(options);
  return [
    // In a batch run, a -serial among the user's own arguments is the second DSP's.
    ...(batch ? [...uart(0), ...board] : [...board, ...uart(0)]),
    ...uart(1),
    ...(input
      ? ['-chardev', `stdio,id=${input}`, ...globals('c6x-boot', { stdin: '/dev/null' })]
      : []),
    ...(remotePeer ? ['-device', `vlynq-remote-peer,fd=${Fd.Peer}`] : []),
    ...(trace ? ['-chardev', `socket,id=trace,fd=${Fd.Trace}`] : []),
    ...globals('vlynq-link', { trace: trace && 'trace', 'trace-symbols': trace === 'symbols' }),
    ...['-S', '-device', optionList('c6x-harness', { fd: Fd.Control, batch, reusable, input })],
  ];
}

export class Machine {
  readonly child: ChildProcess;
  /** Of each core. */
  images: readonly string[];
  /** Settles once QEMU has loaded its images. Requests need not wait for it. */
  readonly ready: Promise<void>;
  onEvent?: (event: Message) => void;
  /** The end of QEMU's standard error. */
  log = '';
  /** The first of those since the image was loaded. */
  warnings: Warning[] = [];
  /** What each profiled core had counted, if QEMU has ended in the middle of a run. */
  readonly lastProfiles: Buffer[] = [];

  readonly #waiters: Waiter[] = [];
  readonly #closed: Promise<void>;
  #started = false;
  #death?: string;
  #quitting?: Promise<void>;

  private constructor(
    binary: string,
    args: readonly string[],
    readonly options: MachineOptions,
    private readonly settings: MachineSettings,
    private readonly probe?: Probe,
  ) {
    const { stdio, remotePeer, trace } = settings;
    const pipes = [true, remotePeer, trace].map((used) => (used ? 'pipe' : 'ignore'));
    const child = spawnQemu(binary, [...args, ...(probe?.arguments ?? [])], [...stdio, ...pipes]);
    this.child = child;
    this.images = imagesOf(options);
    listen(this.socket(Fd.Control), (message) => this.#receive(message));
    child.stderr?.on('data', (text: Buffer) => {
      this.log = (this.log + text).slice(-MAX_LOG);
    });
    child.on('error', (error) => (this.log += error.message));
    this.#closed = new Promise((resolve) => child.on('close', () => resolve(this.#died())));
    this.ready = this.request(Command.Hello).then(({ args }) => {
      this.#started = Number(args[0]) === HARNESS_VERSION;
      if (!this.#started)
        throw new VlynqError(`${binary} was built for another version of this package`);
    });
  }

  /** Starts QEMU, which loads the image and then stands still. */
  static async start(options: MachineOptions, settings: MachineSettings): Promise<Machine> {
    const args = harnessArguments(options, settings);
    const binary = await ensureQemu();
    const probe = settings.onCounts && new Probe(await findPlugin());
    return new Machine(binary, args, options, settings, probe);
  }

  get alive(): boolean {
    return this.#death === undefined && !this.#quitting;
  }

  get running(): boolean {
    return this.#waiters.at(-1)?.command === Command.Run;
  }

  socket(fd: Fd): Socket {
    return (this.child.stdio as readonly unknown[])[fd] as Socket;
  }

  /** A board that stands still does not keep Node alive. QEMU ends when Node does. */
  #hold(held: boolean): void {
    if (this.settings.batch) return;
    for (const handle of [this.child, ...(this.child.stdio as (Socket | null)[])]) {
      if (held) handle?.ref();
      else handle?.unref();
    }
  }

  #receive(message: Message): void {
    if (message.type === Report.Warning) return void this.#onWarning(message);
    if (message.type === Report.Profile) {
      this.lastProfiles[Number(message.args[0])] = message.data;
      return;
    }
    if (message.type > Report.Error) return this.onEvent?.(message);
    this.#waiters.shift()?.settle(message.type === Report.Ok ? message : message.data.toString());
    if (this.#waiters.length === 0 && !this.#quitting) this.#hold(false);
  }

  async #onWarning({ args, data }: Message): Promise<void> {
    const [core, waits, message] = [Number(args[0]), args[1] > 0, String(data)];
    const isKept = this.warnings.length < MAX_WARNINGS;
    // The run's own reply comes after these.
    const request: Machine['request'] = (...parts) => this.#enqueue(-1, ...parts);
    let lines: string[] = [];
    try {
      const bare = { core, message };
      const warning =
        waits && isKept ? await locateWarning({ request, images: this.images }, bare) : bare;
      if (isKept) this.warnings.push(warning);
      if (this.settings.batch) lines = callersOfWarning(warning);
    } catch (error) {
      // If QEMU has died, the run says so.
      if (this.#death === undefined) throw error;
    }
    if (waits) this.#send(Command.Backtrace, [], Buffer.from(asBlock(lines)));
  }

  #died(): void {
    const { exitCode, signalCode } = this.child;
    const words = this.log.replace(/^\S*qemu-system-c6x: /gm, '').trim();
    const how = `QEMU ended with ${signalCode ?? `status ${exitCode}`}`;
    // A refusal to start explains itself.
    this.#death = words && !this.#started && !signalCode ? words : `${how}\n${words}`.trim();
    for (const { settle } of this.#waiters.splice(0)) settle(this.#death);
  }

  #send(command: Command, args?: readonly (number | bigint)[], data?: Uint8Array): void {
    this.socket(Fd.Control).write(encode(command, args, data));
  }

  /** `args[0]` is the core. */
  async request(
    command: Command,
    args: readonly (number | bigint)[] = [],
    data?: Uint8Array,
  ): Promise<Message> {
    if (this.running) throw new VlynqError('the board is still running: is an await missing?');
    return await this.#enqueue(this.#waiters.length, command, args, data);
  }

  /** Makes a request whose reply will be the one at `place` among those that are awaited. */
  async #enqueue(
    place: number,
    command: Command,
    args?: readonly (number | bigint)[],
    data?: Uint8Array,
  ): Promise<Message> {
    if (this.#death !== undefined) throw new VlynqError(this.#death);
    if (this.#waiters.length === 0) this.#hold(true);
    const reply = await new Promise<Message | string>((settle) => {
      this.#send(command, args, data);
      this.#waiters.splice(place, 0, { command, settle });
    });
    // Made here, so that its stack leads to the test.
    if (typeof reply === 'string') throw new VlynqError(reply);
    return reply;
  }

  /** Makes a request whose reply is text. */
  async describe(command: Command, core: number = 0): Promise<string> {
    return String((await this.request(command, [core])).data);
  }

  /** Goes back to the saved state, with RAM zeroed and another image on the first DSP. */
  async load(image: string): Promise<void> {
    const file = fileToLoad(image, chipsOf(this.options)[0], this.options);
    this.warnings = [];
    await this.request(Command.Load, [], Buffer.from(file));
    if (this.probe) await this.settings.onCounts?.(this.probe.take(this.images));
    this.images = this.images.with(0, image);
  }

  /** Ends the run in progress, if there is one. It also answers `Report.Ask`. */
  interrupt(): void {
    if (this.running) this.#send(Command.Stop);
  }

  /** The other answer to `Report.Ask`. */
  resume(): void {
    this.#send(Command.Continue);
  }

  /** Ends a QEMU that answers no request. */
  abort(): void {
    stopQemu(this.child);
  }

  async #kill(): Promise<void> {
    this.#hold(true);
    this.child.kill('SIGKILL');
    await this.#closed;
  }

  /** Ends QEMU, and hands over the last counts. A debugger is told `status`. */
  quit(status: number = 0): Promise<void> {
    return (this.#quitting ??= this.#quit(status));
  }

  async #quit(status: number): Promise<void> {
    // A running QEMU takes no command, and a reusable one has no file to complete but the counts.
    if (this.running || (this.settings.reusable && !this.probe)) {
      await this.#kill();
      return this.probe?.discard();
    }
    this.#hold(true);
    this.#send(Command.Quit, [0, status]);
    const timer = setTimeout(() => this.child.kill('SIGKILL'), QUIT_MS);
    await this.#closed;
    clearTimeout(timer);
    const counts = this.probe?.take(this.images);
    this.probe?.discard();
    if (counts && this.#started) await this.settings.onCounts?.(counts);
  }
}

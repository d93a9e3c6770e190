/** One QEMU process with the harness device, and the requests to it. */
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { type Counts, findPlugin, Probe } from '../coverage/probe.js';
import { VlynqError } from '../errors.js';
import type { PeerModel } from '../peer/model.js';
import { peerArguments, servePeer } from '../peer/remote.js';
import { isPeerDefinition } from '../peer/types.js';
import { machineArguments } from '../qemu/command.js';
import { imagesOf, isPeerChip, type MachineOptions } from '../qemu/options.js';
import { spawnQemu, stopQemu } from '../qemu/process.js';
import { digest, digestFiles, ensureQemu } from '../setup/index.js';
import { encode, listen, type Message } from './channel.js';
import { Command, HARNESS_VERSION, Report } from './protocol.js';

const CONTROL_FD = 3;
const PEER_FD = 4;
const MAX_LOG = 16 * 1024;
/** How long QEMU may take to quit before it is killed. */
const QUIT_MS = 10_000;

/** Whoever is using the machine at present. */
export interface Tenant {
  onEvent(event: Message): void;
  onPeerError(error: unknown): void;
  peerModel(): PeerModel | undefined;
}

interface StartOptions {
  /** Turns coverage on. It is called when an image is replaced, and when QEMU has quit. */
  readonly onCounts?: (counts: Counts) => unknown;
  /** Runs have no deadline, so QEMU ends with a message when the guest can never wake. */
  readonly batch?: boolean;
}

interface Waiter {
  readonly command: Command;
  readonly settle: (reply: Message | string) => void;
}

/** What a snapshot has to agree with: the images' contents and the options that shape the board. */
function identify(options: MachineOptions): string {
  const { peer = 'memory', ...rest } = options;
  const shape = Object.entries({ ...rest, image: undefined, dir: undefined }).filter(
    ([, v]) => v !== undefined,
  );
  const far = isPeerChip(peer) ? [peer.args, peer.hostBoot] : isPeerDefinition(peer) || peer;
  return digest([imagesOf(options).map((path) => digestFiles(path)), far, shape.sort()]);
}

export class Machine {
  readonly cores: number;
  identity = '';
  tenant?: Tenant;
  /** The saved state that QEMU holds, and can go back to without being sent it. */
  base?: Uint8Array;
  /** The end of QEMU's standard error. */
  log = '';

  readonly #child: ChildProcess;
  readonly #socket: Socket;
  readonly #waiters: Waiter[] = [];
  readonly #closed: Promise<void>;
  #images: readonly string[];
  #death?: string;
  #quitting?: Promise<void>;

  private constructor(
    binary: string,
    options: MachineOptions,
    private readonly settings: StartOptions,
    private readonly probe?: Probe,
  ) {
    const hasPeer = isPeerDefinition(options.peer);
    const { batch } = settings;
    this.#images = imagesOf(options);
    const consoles = this.#images.map((_, i) => `harness${i}`);
    this.cores = consoles.length;
    const args = [
      ...machineArguments(options),
      ...consoles.flatMap((id) => ['-chardev', `harness,id=${id}`, '-serial', `chardev:${id}`]),
      ...(hasPeer ? peerArguments(PEER_FD) : []),
      ...(probe?.arguments ?? []),
      ...['-S', '-device', `c6x-harness,fd=${CONTROL_FD}`],
    ];
    const child = spawnQemu(binary, args, ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'], { batch });
    this.#child = child;
    this.#socket = child.stdio[CONTROL_FD] as Socket;
    listen(this.#socket, (message) => this.#receive(message));
    servePeer(
      child.stdio[PEER_FD] as Socket,
      () => this.tenant?.peerModel(),
      (error) => this.tenant?.onPeerError(error),
    );
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.log = (this.log + text).slice(-MAX_LOG);
    });
    child.on('error', (error) => (this.log += error.message));
    this.#closed = new Promise((resolve) => child.on('close', () => resolve(this.#died())));
  }

  /** Starts QEMU, which loads the image and then stands still. */
  static async start(options: MachineOptions, settings: StartOptions = {}): Promise<Machine> {
    const binary = await ensureQemu();
    const probe = settings.onCounts && new Probe(await findPlugin());
    let machine: Machine | undefined;
    try {
      machine = new Machine(binary, options, settings, probe);
      const { args } = await machine.request(Command.Hello);
      if (Number(args[0]) !== HARNESS_VERSION) {
        throw new VlynqError(`${binary} was built for another version of this package`);
      }
      machine.identity = identify(options);
      return machine;
    } catch (error) {
      await machine?.kill();
      probe?.discard();
      throw error;
    }
  }

  get alive(): boolean {
    return this.#death === undefined && !this.#quitting;
  }

  get running(): boolean {
    return this.#waiters.at(-1)?.command === Command.Run;
  }

  /** A board that stands still does not keep Node alive. QEMU ends when Node does. */
  #hold(held: boolean): void {
    for (const handle of [this.#child, ...(this.#child.stdio as (Socket | null)[])]) {
      if (held) handle?.ref();
      else handle?.unref();
    }
  }

  #receive(message: Message): void {
    if (message.type > Report.Error) return this.tenant?.onEvent(message);
    this.#waiters.shift()?.settle(message.type === Report.Ok ? message : message.data.toString());
    if (this.#waiters.length === 0 && !this.#quitting) this.#hold(false);
  }

  #died(): void {
    const { exitCode, signalCode } = this.#child;
    const words = this.log.replace(/^\S*qemu-system-c6x: /gm, '').trim();
    const how = `QEMU ended with ${signalCode ?? `status ${exitCode}`}`;
    // A refusal to start explains itself.
    this.#death = words && !this.identity && !signalCode ? words : `${how}\n${words}`.trim();
    for (const { settle } of this.#waiters.splice(0)) settle(this.#death);
  }

  /** `args[0]` is the core. */
  async request(
    command: Command,
    args: readonly (number | bigint)[] = [],
    data?: Uint8Array,
  ): Promise<Message> {
    if (this.#death !== undefined) throw new VlynqError(this.#death);
    if (this.running) throw new VlynqError('the board is still running: is an await missing?');
    if (this.#waiters.length === 0) this.#hold(true);
    const reply = await new Promise<Message | string>((settle) => {
      this.#socket.write(encode(command, args, data));
      this.#waiters.push({ command, settle });
    });
    // Made here, so that its stack leads to the test.
    if (typeof reply === 'string') throw new VlynqError(reply);
    return reply;
  }

  /** Goes back to the saved state, with RAM zeroed and another image on the first DSP. */
  async load(image: string): Promise<void> {
    await this.request(Command.Load, [], Buffer.from(image));
    if (this.probe) await this.settings.onCounts?.(this.probe.take(this.#images));
    this.#images = this.#images.with(0, image);
  }

  /** Ends the run in progress, if there is one. */
  interrupt(): void {
    if (this.running) this.#socket.write(encode(Command.Stop));
  }

  /** Ends QEMU, which first logs the cause and where each core is. */
  abort(cause: string): void {
    stopQemu(this.#child, cause);
  }

  async kill(): Promise<void> {
    this.#hold(true);
    this.#child.kill('SIGKILL');
    await this.#closed;
  }

  /** Ends QEMU, and hands over the last counts. */
  quit(): Promise<void> {
    return (this.#quitting ??= this.#quit());
  }

  async #quit(): Promise<void> {
    if (!this.probe) return this.kill();
    if (this.running) {
      // Only a test that was cut off leaves it so, and a running QEMU takes no command.
      await this.kill();
      return this.probe.discard();
    }
    // The plugin writes its counts at an orderly exit.
    this.#hold(true);
    this.#socket.write(encode(Command.Quit));
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), QUIT_MS);
    await this.#closed;
    clearTimeout(timer);
    const counts = this.probe.take(this.#images);
    this.probe.discard();
    await this.settings.onCounts?.(counts);
  }
}

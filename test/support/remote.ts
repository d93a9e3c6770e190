// As much of GDB's remote protocol as the tests need.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import type { RunOptions, RunResult } from '../../host/qemu/index.js';
import { runImage } from './run.js';

const LOOPBACK = '127.0.0.1';

/** The kinds of `Z` packet. */
export const POINT = { break: 0, hardware: 1, write: 2, read: 3, access: 4 };

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Boots an image that waits for a debugger, until the current test ends at most. */
export async function bootForDebugger(image: string, options: RunOptions = {}) {
  const port = await freePort();
  const abort = new AbortController();
  const result = runImage(image, { ...options, gdbPort: port, signal: abort.signal });
  const ended = result.catch(() => {});
  onTestFinished(() => {
    abort.abort();
    return ended.then(() => {});
  });
  return { port, result };
}

async function reach(port: number, result: Promise<unknown>): Promise<Socket> {
  for (;;) {
    const socket = connect({ port, host: LOOPBACK, noDelay: true });
    if (await once(socket, 'connect').catch(() => null)) return socket;
    const early = await Promise.race([result, setTimeout(10)]);
    if (early !== undefined) throw new Error(`the run has ended: ${JSON.stringify(early)}`);
  }
}

const toHex = (value: number) => Buffer.from(Uint32Array.of(value).buffer).toString('hex');
const fromHex = (text: string) => Buffer.from(text, 'hex');

export class Remote<Result = RunResult> {
  /** In the order of their numbers, from the stub's own description. */
  readonly registerNames: string[] = [];
  private received = '';
  private readonly chunks: AsyncIterator<string>;

  private constructor(
    private readonly socket: Socket,
    readonly port: number,
    readonly result: Promise<Result>,
  ) {
    socket.setEncoding('latin1').on('error', () => {});
    this.chunks = socket[Symbol.asyncIterator]();
  }

  static async start(image: string, options?: RunOptions): Promise<Remote> {
    const { port, result } = await bootForDebugger(image, options);
    return Remote.attach(port, result);
  }

  /** Connects to the stub of a run that will end with `result`. */
  static async attach<Result>(port: number, result: Promise<Result>): Promise<Remote<Result>> {
    const remote = new Remote(await reach(port, result), port, result);
    onTestFinished(() => void remote.socket.destroy());
    const read = (name: string) => remote.ask(`qXfer:features:read:${name}:0,fff`);
    for (const [, name] of (await read('target.xml')).matchAll(/href="(.+?)"/g)) {
      const found = (await read(name)).matchAll(/<reg name="(\w+)"/g);
      remote.registerNames.push(...[...found].map((match) => match[1]));
    }
    return remote;
  }

  send(text: string): void {
    const sum = Buffer.from(text).reduce((a, b) => a + b, 0) % 256;
    this.socket.write(`$${text}#${sum.toString(16).padStart(2, '0')}`);
  }

  async reply(): Promise<string> {
    for (;;) {
      const packet = /\$([^#]*)#../.exec(this.received);
      if (packet) {
        this.received = this.received.slice(packet.index + packet[0].length);
        this.socket.write('+');
        return packet[1];
      }
      const { done, value } = await this.chunks.next();
      if (done) throw new Error(`the stub hung up: ${JSON.stringify(await this.result)}`);
      this.received += value;
    }
  }

  ask(text: string): Promise<string> {
    this.send(text);
    return this.reply();
  }

  async order(text: string): Promise<void> {
    const answer = await this.ask(text);
    if (answer !== 'OK') throw new Error(`the stub answered ${text} with "${answer}"`);
  }

  /** Ctrl-C. */
  interrupt(): Promise<string> {
    this.socket.write('\x03');
    return this.reply();
  }

  async get(register: string): Promise<number> {
    const number = this.registerNames.indexOf(register);
    return fromHex(await this.ask(`p${number.toString(16)}`)).readUInt32LE();
  }

  set(register: string, value: number): Promise<void> {
    return this.order(`P${this.registerNames.indexOf(register).toString(16)}=${toHex(value)}`);
  }

  async words(address: number, count: number): Promise<number[]> {
    const bytes = fromHex(await this.ask(`m${address.toString(16)},${(4 * count).toString(16)}`));
    return Array.from({ length: count }, (_, i) => bytes.readUInt32LE(4 * i));
  }

  poke(address: number, word: number): Promise<void> {
    return this.order(`M${address.toString(16)},4:${toHex(word)}`);
  }

  insert(kind: number, address: number): Promise<void> {
    return this.order(`Z${kind},${address.toString(16)},4`);
  }

  remove(kind: number, address: number): Promise<void> {
    return this.order(`z${kind},${address.toString(16)},4`);
  }

  /** Gives the new PC. */
  async step(): Promise<number> {
    await this.ask('s');
    return this.get('PC');
  }

  /** Continues to a breakpoint that it then removes. Gives the PC. */
  async runTo(address: number): Promise<number> {
    await this.insert(POINT.break, address);
    const stop = await this.ask('c');
    if (!stop.startsWith('T05')) throw new Error(`no stop at ${address.toString(16)}: ${stop}`);
    await this.remove(POINT.break, address);
    return this.get('PC');
  }

  /** The output of a command of QEMU's monitor. */
  async monitor(command: string): Promise<string> {
    let output = '';
    this.send(`qRcmd,${Buffer.from(command).toString('hex')}`);
    for (let packet = await this.reply(); packet !== 'OK'; packet = await this.reply()) {
      output += fromHex(packet.slice(1));
    }
    return output.replaceAll('\r', '');
  }
}

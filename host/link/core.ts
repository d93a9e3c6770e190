/** One instance of vlynq.wasm, called through its core exports: a transpiled call is far slower. */
import { readFileSync } from 'node:fs';
import { VlynqError } from '../errors.js';
import { packagePath } from '../paths.js';
import type * as Imports from './generated/interfaces/vlynq-link-host.js';
import type * as Exports from './generated/vlynq.js';

const INTERFACE_VERSION = 1;
export const BUFFER_SIZE = 65536;

export const OUTCOMES = ['done', 'retry', 'deadlock', 'invalid'] as const;
export const RESTORE_RESULTS = ['restored', 'not-a-snapshot', 'other-version', 'damaged'] as const;

/** jco's signatures with enums and booleans as the numbers that the core module takes. */
type Lowered<Api> = {
  readonly [Name in Exclude<keyof Api, '_util'>]: Api[Name] extends (
    ...args: infer Args
  ) => infer Result
    ? (...args: { [I in keyof Args]: number }) => Result extends void ? void : number
    : never;
};
export type CoreApi = Lowered<typeof Exports>;
export type CoreHost = Lowered<typeof Imports>;

/** The mailbox as f64 words, and `value` as a u32 one. */
export const DEADLINE = 0;
export const RETRY_AT = 1;
export const STAT_UNTIL = 2;
export const NOW = 4;
export const FULL_UNTIL = 5;
export const VALUE = 6;

/** A queue of `write-queued` as u32 words, as far as its first burst's length. */
export const QUEUE_COUNT = 0;
export const QUEUE_TAKEN = 1;
export const MAX_QUEUED = 200;
const QUEUE_WORDS = 10;
const QUEUE_STRIDE = 16384;

const unused = (): never => {
  throw new Error('the core called an import that this host does not have');
};

const rename = <T>(source: object, name: (old: string) => string): T =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [name(key), value])) as T;

let compiled: WebAssembly.Module | undefined;

export class Core {
  readonly api: CoreApi;
  /** Where the buffer lies in `bytes`. */
  readonly buffer: number;
  bytes!: Uint8Array;
  times!: Float64Array;
  words!: Uint32Array;
  queues!: Uint32Array[];
  readonly #memory: WebAssembly.Memory;

  constructor(host: Partial<CoreHost> = {}) {
    compiled ??= new WebAssembly.Module(readFileSync(packagePath('build/vlynq.wasm')));
    const all = {
      busRead: unused,
      busWrite: unused,
      interrupt: unused,
      diagnostic: unused,
      trace: unused,
      ...host,
    };
    const { exports } = new WebAssembly.Instance(compiled, {
      'vlynq:link/host': rename(all, (name) =>
        name.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`),
      ),
    });
    this.api = rename(exports, (name) => name.replace(/-(.)/g, (_, c: string) => c.toUpperCase()));
    const version = this.api.interfaceVersion();
    if (version !== INTERFACE_VERSION) {
      throw new VlynqError(
        `vlynq.wasm has interface ${version}, and this library needs ${INTERFACE_VERSION}`,
      );
    }
    this.#memory = exports.memory as WebAssembly.Memory;
    this.buffer = this.api.buffer();
    this.remap();
  }

  /** Renews the views after a call that may have grown the memory. */
  remap(): void {
    const { buffer } = this.#memory;
    this.bytes = new Uint8Array(buffer);
    this.times = new Float64Array(buffer, this.api.mailbox(), FULL_UNTIL + 1);
    this.words = new Uint32Array(buffer, this.api.mailbox(), VALUE + 1);
    this.queues = [0, 1].map(
      (side) => new Uint32Array(buffer, this.buffer + side * QUEUE_STRIDE, QUEUE_WORDS),
    );
  }

  view(pointer: number, length: number): Uint8Array {
    return this.bytes.subarray(pointer, pointer + length);
  }

  text(pointer: number, length: number): string {
    return new TextDecoder().decode(this.view(pointer, length));
  }

  /** The buffer as u16, for symbols and characters. */
  get symbols(): Uint16Array {
    return new Uint16Array(this.bytes.buffer, this.buffer, BUFFER_SIZE / 2);
  }
}

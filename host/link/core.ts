/** One instance of vlynq.wasm, called through its core exports: a transpiled call is far slower. */
import { readFileSync } from 'node:fs';
import { VlynqError } from '../errors.js';
import { packagePath } from '../paths.js';
import { instantiate } from '../util/address-space.js';
import type * as Imports from './generated/interfaces/vlynq-link-host.js';
import type * as Exports from './generated/vlynq.js';
import { INTERFACE_VERSION, RESULTS } from './generated/wit.js';

export { OUTCOMES, RESTORE_RESULTS } from './generated/wit.js';

export const BUFFER_SIZE = 65536;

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

/** The results as indexes of `times`, and `value` as one of `words`. */
export const DEADLINE = RESULTS.deadline / 8;
export const RETRY_AT = RESULTS.retryAt / 8;
export const STAT_UNTIL = RESULTS.statUntil / 8;
export const NOW = RESULTS.now / 8;
export const FULL_UNTIL = RESULTS.fullUntil / 8;
export const VALUE = RESULTS.value / 4;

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
  /** The buffer, for the records in it. */
  records!: DataView;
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
    const { exports } = instantiate(compiled, {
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
    this.records = new DataView(buffer, this.buffer, BUFFER_SIZE);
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

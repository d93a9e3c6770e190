/**
 * How a peer gets into a snapshot. Its state lives in closures, which cannot be copied. But a peer
 * is a function of its events, so a new one that is given the same events ends up the same.
 */
import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { VlynqError } from '../errors.js';
import { type Answer, type PeerEvent, PeerModel } from './model.js';
import type { PeerDefinition } from './types.js';

/** Past this the journal is dropped, so that a long test takes no more memory than a short one. */
const MAX_BYTES = 16 * 2 ** 20;
/** Events are serialized together, since a buffer for each costs ten times its contents. */
const BATCH = 256;

export interface PeerState {
  readonly nowNs: number;
  /** Lists of events, serialized so that neither the peer nor the test can change them afterwards. */
  readonly batches: readonly Uint8Array[];
  /** Of everything that the peer has answered, plans and shows. */
  readonly digest: string;
}

const ALL_DATA = { depth: 8, maxArrayLength: null, maxStringLength: null, getters: true };

export class JournaledPeer<Controls = unknown> {
  readonly model: PeerModel<Controls>;
  /** The peer's controls, through which a test's calls and assignments become events. */
  readonly controls: Controls;
  readonly #answers = createHash('sha1');
  readonly #pending: PeerEvent[] = [];
  #batches: Uint8Array[] = [];
  #bytes = 0;
  #obstacle?: string;

  constructor(definition: PeerDefinition<Controls>, state?: PeerState) {
    this.model = new PeerModel(definition);
    this.model.observer = (event, answer) => this.#record(event, answer);
    this.controls = this.#watch(this.model.controls);
    if (state) this.#replay(state);
  }

  #watch(controls: Controls): Controls {
    if (typeof controls !== 'object' || controls === null) return controls;
    // Methods of a Map, an array or a class with private fields do not work through a proxy.
    if (Object.getPrototypeOf(controls) !== Object.prototype) return controls;
    const { model } = this;
    return new Proxy(controls, {
      get(target, key) {
        const value: unknown = Reflect.get(target, key);
        if (typeof value !== 'function' || typeof key !== 'string') return value;
        if (!Object.hasOwn(target, key)) return value;
        // A proxy keeps the function's own properties, by which a mock is known.
        return new Proxy(value, {
          apply: (_function, _this, args) =>
            model.handle({ kind: 'call', atNs: model.nowNs, key, args }).result,
        });
      },
      set(target, key, value) {
        if (typeof key !== 'string') return Reflect.set(target, key, value);
        model.handle({ kind: 'set', atNs: model.nowNs, key, value });
        return true;
      },
    });
  }

  #record(event: PeerEvent, { latencyNs = 0, data }: Answer): void {
    if (this.#obstacle) return;
    const { wakeNs, access } = this.model;
    this.#answers.update(`${latencyNs} ${wakeNs} ${access?.offset} ${access?.value}`);
    for (const bytes of [data, access?.data]) if (bytes) this.#answers.update(bytes);
    // What a test passed in must be copied now, before it changes.
    const isTests = event.kind === 'poke' || event.kind === 'set' || event.kind === 'call';
    if (this.#pending.push(event) === BATCH || isTests) this.#seal();
  }

  #seal(): void {
    if (this.#pending.length === 0) return;
    try {
      const bytes = serialize(this.#pending.splice(0));
      this.#batches.push(bytes);
      this.#bytes += bytes.length;
      if (this.#bytes > MAX_BYTES) this.#obstacle = 'it has seen more than 16 MiB of events';
    } catch {
      this.#obstacle = 'the test gave it a value that cannot be copied, such as a function';
    }
    if (this.#obstacle) this.#batches = [];
  }

  #digest(): string {
    return this.#answers.copy().update(inspect(this.model.controls, ALL_DATA)).digest('hex');
  }

  save(): PeerState {
    this.#seal();
    if (this.#obstacle) throw new VlynqError(`the peer cannot be saved: ${this.#obstacle}`);
    return { nowNs: this.model.nowNs, batches: [...this.#batches], digest: this.#digest() };
  }

  #replay({ nowNs, batches, digest }: PeerState): void {
    for (const bytes of batches) {
      for (const event of deserialize(Buffer.from(bytes)) as PeerEvent[]) this.model.handle(event);
    }
    this.model.nowNs = nowNs;
    if (this.#digest() === digest) return;
    throw new VlynqError(
      'the peer does not repeat what it did before the snapshot. Its code has changed, it uses ' +
        'something outside itself (Math.random, the date, a variable of its module), or the test ' +
        'changed its insides: give it a method for that.',
    );
  }
}

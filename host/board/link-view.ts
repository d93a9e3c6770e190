import { VlynqError } from '../errors.js';
import { COUNTERS, ENDS, faultCall } from '../link/index.js';
import type { Counters, Diagnostic, End, Fault, PacketRecord } from '../link/index.js';
import { inputsOf } from '../qemu/options.js';
import { Stop } from '../qemu/protocol.js';
import { openTrace } from '../trace/index.js';
import { checkOutputs } from '../util/output.js';
import type { WaitOptions } from './options.js';
import { describeFilter, predicate, type PacketFilter } from './packets.js';
import type { Session } from './session.js';

/** The board's VLYNQ link, as a protocol analyser with a fault injector sees it. */
export class LinkView {
  readonly #session: Session;

  /** @internal */
  constructor(session: Session) {
    this.#session = session;
  }

  /** The packets that have arrived since the boot, the restore or `clearPackets`, oldest first. */
  packets(filter: PacketFilter = {}): PacketRecord[] {
    this.#session.link.isInPlay = true;
    return this.#session.link.packets.filter(predicate(filter));
  }

  /** How many have been forgotten. The last 10,000 never are. */
  get packetsDropped(): number {
    return this.#session.link.dropped;
  }

  clearPackets(): void {
    this.#session.link.clear();
  }

  /** The driver's mistakes so far. */
  get diagnostics(): readonly Diagnostic[] {
    return [...this.#session.link.diagnostics];
  }

  /** Gives the first packet that matches, of those after the last wait's match. */
  async waitForPacket(filter: PacketFilter = {}, options?: WaitOptions): Promise<PacketRecord> {
    return await this.#session.wait({
      core: 0,
      what: describeFilter(filter),
      options,
      stopOn: Stop.Trace,
      outlivesProgram: true,
      check: this.#session.link.seek(filter),
    });
  }

  async inject(fault: Fault): Promise<void> {
    const { name, args } = faultCall(fault);
    if ((await this.#session.callLink(name, args)) === 0) {
      throw new VlynqError('the fault is out of range, or 32 others are waiting');
    }
  }

  /** One end's totals since power-on. */
  async counters(end: End = 'near'): Promise<Counters> {
    if (!ENDS.includes(end)) throw new VlynqError(`the ends are ${ENDS.join(' and ')}, not ${end}`);
    const values = await Promise.all(
      COUNTERS.map((_, i) => this.#session.callLink('read-counter', [ENDS.indexOf(end), i])),
    );
    return Object.fromEntries(COUNTERS.map((name, i) => [name, values[i]])) as Counters;
  }

  /** Captures the link until the board is closed, restored or traced anew. The extension names the format. */
  async trace(path: string): Promise<void> {
    checkOutputs({ 'a trace': path }, inputsOf(this.#session.machine.options));
    await this.#session.startTrace(() => openTrace(path));
  }
}

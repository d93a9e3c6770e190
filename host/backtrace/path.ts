/** One way that the code may go, with what is known along it of the registers and of memory. */
import { BRANCH_DELAY, isBranch, type Packet, type Program } from './program.js';
import { type Access, type Instruction, type Operand, Register } from './target.js';
import { add, evaluate, isKnown, times, type Value } from './values.js';

/** Of the control registers, only IRP and NRP are followed. */
export const REGISTERS = Register.NRP + 1;
const isFollowed = (register: number): boolean =>
  register < 64 || register === Register.IRP || register === Register.NRP;

const MAKE_CONSTANTS = new Set(['mvkh', 'addkpc']);

export interface Flight {
  /** It lands at the end of this cycle. */
  readonly cycle: number;
  readonly value: Value;
  readonly register?: number;
  /** What issued it. A branch has this, and no register. */
  readonly source?: Instruction;
}

export interface Branch extends Flight {
  readonly source: Instruction;
}

/** Paths that part share the stores that came before. */
interface Store {
  readonly address: Value;
  readonly value: Value;
  /** Made through the stack pointer. */
  readonly isPush: boolean;
  readonly before?: Store;
}

export class Path {
  nops = 0;
  cycle = 0;
  inFlight: Flight[] = [];
  /** Whether each predicate register counts as nonzero, until it is next written. */
  decided = new Map<number, boolean>();
  /** Whether it has come to `next` from the code before that, and not by a jump. */
  hasRunOn = false;
  /** Whether the code has made the address in B3, as it does for a call. */
  hasLinked = false;
  /** Of a call that it has followed instead of stepping over. */
  ownReturn?: { readonly address: Value; readonly sp: Value };
  #stores?: Store;

  constructor(
    private readonly program: Program,
    public next: number,
    readonly registers: Float64Array = new Float64Array(REGISTERS).fill(NaN),
  ) {}

  fork(): Path {
    const copy = new Path(this.program, this.next, this.registers.slice());
    const { nops, cycle, hasRunOn, hasLinked, ownReturn } = this;
    copy.#stores = this.#stores;
    copy.inFlight = [...this.inFlight];
    copy.decided = new Map(this.decided);
    return Object.assign(copy, { nops, cycle, hasRunOn, hasLinked, ownReturn });
  }

  get(register: number): Value {
    return this.registers[register] ?? NaN;
  }

  set(register: number, value: Value): void {
    if (isFollowed(register)) this.registers[register] = value;
    this.decided.delete(register);
  }

  get branches(): Branch[] {
    return this.inFlight.filter((flight): flight is Branch => flight.register === undefined);
  }

  /** The registers once the results in flight have landed. */
  drained(): Float64Array {
    const registers = this.registers.slice();
    for (const { register, value } of this.inFlight.toSorted((a, b) => a.cycle - b.cycle)) {
      if (register !== undefined) registers[register] = value;
    }
    return registers;
  }

  /** What it has stored, by address. */
  stores(): Map<Value, Value> {
    const stores = new Map<Value, Value>();
    for (let store = this.#stores; store; store = store.before) {
      if (!stores.has(store.address)) stores.set(store.address, store.value);
    }
    return stores;
  }

  /**
   * Leaves the function. It keeps only what `__push_rts` and its like have pushed for the caller,
   * since a loop that was left at the wrong time may have written past the end of an array.
   */
  leave(): void {
    const kept = [];
    for (let store = this.#stores; store; store = store.before) {
      if (store.isPush && store.address > this.get(Register.SP)) kept.unshift(store);
    }
    this.#stores = this.ownReturn = undefined;
    for (const store of kept) this.#stores = { ...store, before: this.#stores };
  }

  async word(address: Value): Promise<Value> {
    for (let store = this.#stores; store; store = store.before) {
      if (store.address === address) return store.value;
    }
    return await this.program.word(address);
  }

  #operand(operand: Operand | undefined): Value {
    return operand?.isPair ? NaN : (operand?.value ?? this.get(operand?.register ?? NaN));
  }

  #write(register: number | undefined, value: Value, delay: number, source: Instruction): void {
    this.inFlight.push({ register, value, cycle: this.cycle + delay, source });
  }

  #store(address: Value, value: Value, { base }: Access): void {
    if (Number.isNaN(address)) return;
    this.#stores = { address, value, isPush: base === Register.SP, before: this.#stores };
  }

  async #load(address: Value, { size, signed }: Access): Promise<Value> {
    if (size >= 4) return address % 4 ? NaN : await this.word(address);
    const word = await this.word(address - (address % 4));
    const [top, unused] = [word << (32 - 8 * ((address % 4) + size)), 32 - 8 * size];
    return isKnown(word) ? (signed ? top >> unused : top >>> unused) >>> 0 : NaN;
  }

  async #access(instruction: Instruction, access: Access): Promise<void> {
    const { stride, delay, src1, dst } = instruction;
    const base = this.get(access.base);
    const moved = add(base, times(this.#operand(access.offset), stride));
    if (access.mode !== 'offset') this.#write(access.base, moved, 0, instruction);
    const register = (dst ?? src1)?.register ?? NaN;
    for (let i = 0; i < Math.ceil(access.size / 4); i++) {
      const address = add(access.mode === 'post' ? base : moved, 4 * i);
      const isWhole = access.size >= 4 && address % 4 === 0;
      if (dst) this.#write(register + i, await this.#load(address, access), delay, instruction);
      else this.#store(address - (address % 4), isWhole ? this.get(register + i) : NaN, access);
    }
  }

  #branch(instruction: Instruction, packet: Packet): void {
    const { op, src2, dst } = instruction;
    const pointer = op === 'b_irp' ? Register.IRP : op === 'b_nrp' ? Register.NRP : undefined;
    const target = pointer ? this.get(pointer) : this.#operand(src2);
    this.#write(undefined, target, BRANCH_DELAY, instruction);
    if (op === 'callp') this.#write(dst?.register, packet.next, 0, instruction);
  }

  /** Issues the packet at `next`, whose predicates have been decided. */
  async issue(packet: Packet, takesCountedBranch: boolean): Promise<void> {
    for (const instruction of packet.instructions) {
      const { op, predicate, ifZero, access, src1, src2, dst, delay } = instruction;
      if (predicate !== undefined && this.decided.get(predicate) === ifZero) continue;
      if (op === 'bdec') this.#write(dst?.register, NaN, 0, instruction);
      if (access) await this.#access(instruction, access);
      else if (isBranch(instruction)) {
        if (takesCountedBranch || !isCounted(instruction)) this.#branch(instruction, packet);
      } else if (dst?.register !== undefined) {
        const [a, b, old] = [src1, src2, dst].map((each) => this.#operand(each)) as [
          Value,
          Value,
          Value,
        ];
        this.#write(
          dst.register,
          dst.isPair ? NaN : evaluate(instruction, a, b, old),
          delay,
          instruction,
        );
        if (dst.isPair) this.#write(dst.register + 1, NaN, delay, instruction);
      }
    }
    this.next = packet.next;
    this.nops = packet.nops;
    this.hasRunOn = true;
  }

  /** Lands what is due, and gives the branch that has. The caller moves `next`. */
  endCycle(): Branch | undefined {
    let taken;
    for (const flight of this.inFlight) {
      const { cycle, register, value, source } = flight;
      if (cycle > this.cycle) continue;
      if (register === undefined) taken ??= flight as Branch;
      else this.set(register, value);
      if (register === Register.B3) this.hasLinked = MAKE_CONSTANTS.has(source?.op ?? '');
    }
    this.inFlight = this.inFlight.filter(({ cycle }) => cycle > this.cycle);
    this.cycle++;
    if (taken) [this.nops, this.hasRunOn] = [0, false];
    return taken;
  }
}

/** BDEC and BPOS, which test a register that need not be a predicate. */
export function isCounted({ op }: Instruction): boolean {
  return op === 'bdec' || op === 'bpos';
}

/** A stopped core's memory and code, each block of which is fetched once. */
import { BLOCK_BYTES, type Instruction, Register, type Target } from './target.js';

export const BRANCH_DELAY = 5;
const MAX_PACKET = 8;
/** The packets of a call, with its delay slots full, and their headers. */
const CALL_BYTES = 224;
const BRANCHES = new Set(['b', 'bnop', 'callp', 'bdec', 'bpos', 'b_irp', 'b_nrp']);
const MOVES = new Set(['mv', 'or', 'add']);

export interface Packet {
  readonly instructions: readonly Instruction[];
  readonly next: number;
  /** The cycles after its first. */
  readonly nops: number;
}

export function isBranch({ op }: Instruction): boolean {
  return BRANCHES.has(op);
}

function packetOf(instructions: readonly Instruction[]): Packet {
  const nops = Math.max(...instructions.map((each) => each.nops));
  return { instructions, nops, next: instructions.at(-1)?.next ?? NaN };
}

/** The instruction among these that makes `address` the return address. */
function linkIn(code: readonly Instruction[], address: number): Instruction | undefined {
  // DSP/BIOS's dispatcher makes the address in another register, and moves it.
  const moves = code.filter(({ op, dst }) => MOVES.has(op) && dst?.register === Register.B3);
  const carriers = [
    Register.B3,
    ...moves.flatMap(({ src1, src2 }) => [src1?.register, src2?.register]),
  ];
  return code.find(({ op, src1, src2, dst }) =>
    op === 'mvk'
      ? carriers.includes(dst?.register) && !(((src1?.value ?? 0) ^ address) << 16)
      : op === 'addkpc' && src2?.value === address,
  );
}

function cached<T>(fetch: (key: number) => Promise<T>): (key: number) => Promise<T> {
  const known = new Map<number, Promise<T>>();
  return (key) => known.get(key) ?? (known.set(key, fetch(key)).get(key) as Promise<T>);
}

const blockOf = (address: number): number => address - (address % BLOCK_BYTES);

export class Program {
  constructor(private readonly target: Target) {}

  readonly #data = cached((block) => this.target.read(block));
  readonly #code = cached(async (block) => {
    const instructions = await this.target.decode(block);
    return new Map(instructions.map((each) => [each.address, each]));
  });

  /** The aligned word that holds an address, or NaN where there is no RAM. */
  async word(address: number): Promise<number> {
    if (address !== address >>> 0) return NaN;
    const [data, at] = [await this.#data(blockOf(address)), (address % BLOCK_BYTES) & ~3];
    return at + 4 <= data.length ? data.readUInt32LE(at) : NaN;
  }

  async instructionAt(address: number): Promise<Instruction | undefined> {
    if (address !== address >>> 0) return undefined;
    return (await this.#code(blockOf(address))).get(address);
  }

  /** Undefined unless the CPU could run it. */
  readonly packetAt = cached(async (address): Promise<Packet | undefined> => {
    const instructions = [];
    for (let at = address; instructions.length < MAX_PACKET;) {
      const instruction = await this.instructionAt(at);
      if (!instruction || instruction.op === 'illegal') break;
      instructions.push(instruction);
      if (!instruction.parallel) return packetOf(instructions);
      at = instruction.next;
    }
    return undefined;
  });

  /** The packets that lead up to an address, the nearest first. */
  async #packetsBefore(address: number): Promise<Packet[]> {
    const start = Math.max(address - CALL_BYTES, 0);
    const blocks = await Promise.all([...new Set([start, address].map(blockOf))].map(this.#code));
    const all = new Map(blocks.flatMap((block) => [...block]));
    const packets = [];
    let open = [];
    for (const instruction of all.values()) {
      if (instruction.address < start || instruction.address >= address) continue;
      open.push(instruction);
      if (instruction.parallel) continue;
      packets.unshift(packetOf(open));
      open = [];
    }
    return packets[0]?.next === address ? packets : [];
  }

  /**
   * The branches of the calls that return to an address. There are none unless the code before it
   * makes it a return address, and two where a condition chooses the function.
   */
  readonly callsBefore = cached(async (address): Promise<Instruction[]> => {
    if (address !== address >>> 0) return [];
    const packets = await this.#packetsBefore(address);
    const direct = packets[0]?.instructions.find(({ op }) => op === 'callp');
    if (direct) return [direct];
    const link = linkIn(
      packets.flatMap(({ instructions }) => instructions),
      address,
    );
    if (!link) return [];
    let cycles = 0;
    for (const { instructions, nops } of packets) {
      cycles += 1 + nops;
      const branches = instructions.filter(isBranch);
      if (cycles > BRANCH_DELAY && branches.length > 0) return branches;
      if (cycles > BRANCH_DELAY + (packets[0]?.nops ?? 0)) break;
    }
    return [link];
  });
}

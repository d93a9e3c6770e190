/** A core that stands still, as qemu-glue/target/c6x/inspect.c describes it. */

/** A0 to A31 are 0 to 31, B0 to B31 are 32 to 63, and the control registers follow by their crlo. */
export const Register = {
  A3: 3,
  A4: 4,
  A5: 5,
  A15: 15,
  B3: 35,
  B4: 36,
  B14: 46,
  SP: 47,
  IRP: 70,
  NRP: 71,
} as const;

/** Memory and code are asked for in aligned blocks of this size. */
export const BLOCK_BYTES = 256;

/** A register's new value or, with an origin, the target of the branch at that address. */
export interface Result {
  /** At 0 it lands at the end of the coming cycle. */
  readonly delay: number;
  readonly value: number;
  readonly register?: number;
  readonly origin?: number;
}

export interface CoreState {
  /** The address to show. */
  readonly pc: number;
  /** The execute packet that issues next, after `nops` cycles. */
  readonly next: number;
  readonly nops: number;
  /** A0 to B31, without the results in flight. */
  readonly registers: readonly number[];
  readonly inFlight: readonly Result[];
  /** Where a jump to nowhere came from, or 0. */
  readonly lastBranch: number;
  /** Where L1 and L2 appear again, or 0. */
  readonly globalBase: number;
  readonly irp: number;
  readonly nrp: number;
  readonly istp: number;
  readonly tsr: number;
  readonly ier: number;
}

export interface Operand {
  readonly register?: number;
  readonly isPair?: boolean;
  readonly value?: number;
}

export interface Access {
  readonly base: number;
  readonly offset: Operand;
  /** Whether the base register moves, before or after the access. */
  readonly mode: 'offset' | 'pre' | 'post';
  readonly size: number;
  readonly signed: boolean;
}

/** Its operands are those of `C6xInsn`, in qemu-glue/target/c6x/isa/insn.h. */
export interface Instruction {
  readonly address: number;
  readonly next: number;
  readonly parallel: boolean;
  /** The mnemonic, or `illegal`. */
  readonly op: string;
  readonly delay: number;
  readonly nops: number;
  /** What an access's offset, or ADDA's, is multiplied by. */
  readonly stride: number;
  readonly predicate?: number;
  readonly ifZero?: boolean;
  readonly src1?: Operand;
  readonly src2?: Operand;
  readonly dst?: Operand;
  readonly access?: Access;
}

/** A block that is not RAM is empty. */
export interface Target {
  readonly state: CoreState;
  read(block: number): Promise<Buffer>;
  decode(block: number): Promise<readonly Instruction[]>;
}

/** The call frame information in `.debug_frame`. What is damaged or unknown throws. */
import { Cursor } from './cursor.js';
import { byStart, type Range, rangeAt } from './ranges.js';

const CIE_ID = 0xffffffff;
const DW_CFA = {
  ...{ nop: 0, set_loc: 1, advance_loc1: 2, advance_loc2: 3, advance_loc4: 4, offset_extended: 5 },
  ...{ restore_extended: 6, undefined: 7, same_value: 8, register: 9, remember_state: 10 },
  ...{ restore_state: 11, def_cfa: 12, def_cfa_register: 13, def_cfa_offset: 14 },
  ...{ offset_extended_sf: 17, advance_loc: 0x40, offset: 0x80, restore: 0xc0 },
} as const;
/** Each holds a copy of all the rules. Compilers nest one or two. */
const MAX_REMEMBERED = 16;

/** Where the caller's value of a register is: at an offset from the CFA, or in another register. */
export type Rule = { readonly offset: number } | { readonly register: number };

/** Registers have DWARF's numbers. One without a rule is unchanged, or is of no use to the caller. */
export interface CallFrame {
  /** The canonical frame address, which is the caller's stack pointer. */
  readonly cfa: { readonly register: number; readonly offset: number };
  readonly rules: ReadonlyMap<number, Rule>;
}

interface Cie {
  readonly codeFactor: number;
  readonly dataFactor: number;
  /** Where the number of the return address's register is. */
  readonly returnColumnAt: number;
  readonly program: Buffer;
}

interface Fde extends Range {
  readonly cie: number;
  readonly program: Buffer;
}

function* recordsOf(section: Buffer): Generator<{ at: number; id: number; body: Cursor }> {
  for (const records = new Cursor(section); !records.done;) {
    const [at, body] = [records.at, records.take(records.uint(4))];
    if (!body.done) yield { at, id: body.uint(4), body };
  }
}

function readCie(body: Cursor): Cie {
  const version = body.uint(1);
  if (body.string()) throw new RangeError('a call frame has an unknown augmentation');
  // The sizes of an address and of a segment selector.
  if (version >= 4) body.skip(2);
  const [codeFactor, dataFactor, returnColumnAt] = [body.leb(), body.sleb(), body.at];
  if (version === 1) body.skip(1);
  else body.leb();
  return { codeFactor, dataFactor, returnColumnAt, program: body.rest() };
}

/** The common entries of a section, by their offsets. Their programs share its bytes. */
export function ciesOf(section: Buffer): Map<number, Cie> {
  const cies = [...recordsOf(section)].filter(({ id }) => id === CIE_ID);
  return new Map(cies.map(({ at, body }) => [at, readCie(body)]));
}

function run(
  { codeFactor, dataFactor, program: common }: Cie,
  fde: Fde,
  address: number,
): CallFrame {
  const program = new Cursor(Buffer.concat([common, fde.program]));
  const remembered: CallFrame[] = [];
  let [cfa, rules] = [{ register: NaN, offset: 0 }, new Map<number, Rule>()];
  const saved = (register: number, offset: number): unknown =>
    rules.set(register, { offset: offset * dataFactor });
  for (let at = fde.start; at <= address && !program.done;) {
    const byte = program.uint(1);
    const [op, operand] = [byte & 0xc0 || byte, byte & 0x3f];
    if (op === DW_CFA.advance_loc) at += codeFactor * operand;
    else if (op === DW_CFA.advance_loc1) at += codeFactor * program.uint(1);
    else if (op === DW_CFA.advance_loc2) at += codeFactor * program.uint(2);
    else if (op === DW_CFA.advance_loc4) at += codeFactor * program.uint(4);
    else if (op === DW_CFA.set_loc) at = program.uint(4);
    else if (op === DW_CFA.offset) saved(operand, program.leb());
    else if (op === DW_CFA.offset_extended) saved(program.leb(), program.leb());
    else if (op === DW_CFA.offset_extended_sf) saved(program.leb(), program.sleb());
    else if (op === DW_CFA.register) rules.set(program.leb(), { register: program.leb() });
    // No C6000 compiler has a register saved on entry, so restoring a rule removes it.
    else if (op === DW_CFA.restore) rules.delete(operand);
    else if (op >= DW_CFA.restore_extended && op <= DW_CFA.same_value) rules.delete(program.leb());
    else if (op === DW_CFA.def_cfa) cfa = { register: program.leb(), offset: program.leb() };
    else if (op === DW_CFA.def_cfa_register) cfa = { ...cfa, register: program.leb() };
    else if (op === DW_CFA.def_cfa_offset) cfa = { ...cfa, offset: program.leb() };
    else if (op === DW_CFA.remember_state && remembered.length < MAX_REMEMBERED) {
      remembered.push({ cfa, rules: new Map(rules) });
    } else if (op === DW_CFA.restore_state && remembered.length > 0) {
      const state = remembered.pop() as CallFrame;
      [cfa, rules] = [state.cfa, new Map(state.rules)];
    } else if (op !== DW_CFA.nop) throw new RangeError(`call frame operation ${op} is unknown`);
  }
  return { cfa, rules };
}

export class CallFrames {
  readonly #cies: ReadonlyMap<number, Cie>;
  readonly #fdes: Fde[] = [];

  constructor(section: Buffer) {
    this.#cies = ciesOf(section);
    for (const { id, body } of recordsOf(section)) {
      // The linker leaves a discarded function at 0.
      const start = id === CIE_ID ? 0 : body.uint(4);
      if (start)
        this.#fdes.push({ cie: id, start, end: start + body.uint(4), program: body.rest() });
    }
    this.#fdes.sort(byStart);
  }

  at(address: number): CallFrame | undefined {
    const fde = rangeAt(this.#fdes, address);
    if (!fde) return undefined;
    const cie = this.#cies.get(fde.cie);
    if (!cie) throw new RangeError('a call frame has no common entry');
    return run(cie, fde, address);
  }
}

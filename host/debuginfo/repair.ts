/** Mends the DWARF in TI's COFF where GDB would misread it. */
import { ciesOf } from './call-frames.js';
import { unitsOf } from './dwarf.js';
import type { Sections } from './sections.js';

const [TI_RETURN_COLUMN, B3, SP, PC] = [228, 19, 31, 33];
const [DW_CFA_nop, DW_CFA_undefined, DW_CFA_same_value] = [0, 7, 8];
/** Each overrides what GDB would rightly assume. */
const UNWANTED_RULES = [
  Buffer.of(DW_CFA_undefined, B3),
  Buffer.of(DW_CFA_same_value, SP),
  Buffer.of(DW_CFA_undefined, PC),
];

/**
 * TI's linker appends the types that it has merged after the null entry that ends a unit's
 * children, where GDB does not look for them. In this copy of `.debug_info` that entry is at the
 * unit's end, and every unit keeps its place and its size.
 */
export function repairedInfo(sections: Sections): Buffer {
  const info = Buffer.from(sections('.debug_info'));
  const units = [...unitsOf(sections)].map((unit) => unit.layout());
  const moves = new Uint8Array(info.length);
  for (const { terminator, end } of units) moves.fill(1, (terminator ?? end) + 1, end);
  for (const { references } of units) {
    for (const { at, target } of references) {
      if (moves[target]) info.writeUInt32LE(info.readUInt32LE(at) - 1, at);
    }
  }
  for (const { terminator, end } of units) {
    if (terminator !== undefined) info.copyWithin(terminator, terminator + 1, end)[end - 1] = 0;
  }
  return info;
}

/**
 * TI's compiler gives the return address a column of its own, whose rule means "wherever B3 is
 * saved", and starts with a rule for every register. GDB reads those as "the PC is lost". In this
 * copy of `.debug_frame` the column is B3's.
 */
export function repairedFrames(section: Buffer): Buffer {
  const frames = Buffer.from(section);
  for (const { returnColumnAt, program } of ciesOf(frames).values()) {
    if (frames[returnColumnAt] !== TI_RETURN_COLUMN) continue;
    frames[returnColumnAt] = B3;
    for (const rule of UNWANTED_RULES) {
      const at = program.indexOf(rule);
      if (at >= 0) program.fill(DW_CFA_nop, at, at + rule.length);
    }
  }
  return frames;
}

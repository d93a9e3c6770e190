/** A compilation unit's line table: its source files, and where the code of each line is. */
import { resolve } from 'node:path';
import { Cursor } from './cursor.js';
import { DW_AT, numberOf, type Unit } from './dwarf.js';
import { readValue } from './forms.js';

const DW_LNCT = { path: 1, directory_index: 2 } as const;
const DW_LNS = {
  ...{ copy: 1, advance_pc: 2, advance_line: 3, set_file: 4, negate_stmt: 6, const_add_pc: 8 },
  ...{ fixed_advance_pc: 9 },
} as const;
const DW_LNE = { end_sequence: 1, set_address: 2 } as const;

export interface Row {
  readonly address: number;
  /** Where the next row begins, which can be the same address. */
  end: number;
  readonly path: string;
  readonly line: number;
  /** Whether it begins a statement. */
  readonly isStatement: boolean;
}

export interface LineTable {
  /** The paths, by the numbers that `DW_AT_decl_file` uses. */
  readonly files: readonly string[];
  rows(): Row[];
}

interface Parameters {
  readonly step: number;
  readonly isStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from 1. */
  readonly operands: Buffer;
}

interface Name {
  path: string;
  folder: number;
}

/** Before version 5, a list counts from 1 and ends with an empty name. */
function readList(header: Cursor, ofFiles: boolean): Name[] {
  const names = [{ path: '', folder: 0 }];
  for (let path; (path = header.string());) {
    // A file has its folder, time and size.
    const [folder = 0] = ofFiles ? [header.leb(), header.leb(), header.leb()] : [];
    names.push({ path, folder });
  }
  return names;
}

function readList5(header: Cursor, unit: Unit): Name[] {
  const columns = Array.from({ length: header.uint(1) }, () => ({
    content: header.leb(),
    form: header.leb(),
  }));
  const names = [];
  for (let count = header.leb(); count > 0; count--) {
    const [name, start] = [{ path: '', folder: 0 }, header.at];
    for (const { content, form } of columns) {
      const value = readValue(header, form, unit);
      if (content === DW_LNCT.path) name.path = String(value);
      if (content === DW_LNCT.directory_index) name.folder = Number(value);
    }
    if (header.at === start) throw new RangeError('a name takes no bytes');
    names.push(name);
  }
  return names;
}

function readParameters(header: Cursor, version: number): Parameters {
  const step = header.uint(1);
  // The operations in an instruction.
  if (version >= 4) header.skip(1);
  const [isStatement, lineBase] = [header.uint(1) !== 0, header.block(1).readInt8()];
  const [lineRange, opcodeBase] = [header.uint(1), header.uint(1)];
  return {
    step,
    isStatement,
    lineBase,
    lineRange,
    operands: header.block(Math.max(opcodeBase - 1, 0)),
  };
}

function run(program: Cursor, parameters: Parameters, files: readonly string[]): Row[] {
  const { step, isStatement, lineBase, lineRange, operands } = parameters;
  const start = { address: 0, file: 1, line: 1, isStatement, discarded: false };
  const rows: Row[] = [];
  let [row, open] = [{ ...start }, undefined as Row | undefined];
  const close = (): void => {
    if (open) open.end = row.address;
    open = undefined;
  };
  const emit = (): void => {
    const { address, line, isStatement } = row;
    close();
    if (row.discarded) return;
    rows.push((open = { address, end: address, line, isStatement, path: files[row.file] ?? '' }));
  };
  const advance = (special: number): void => {
    row.address += step * Math.floor((special - operands.length - 1) / lineRange);
  };
  while (!program.done) {
    const op = program.uint(1);
    if (op > operands.length) {
      advance(op);
      row.line += lineBase + ((op - operands.length - 1) % lineRange);
      emit();
    } else if (op === 0) {
      const extended = program.take(program.leb());
      const kind = extended.uint(1);
      if (kind === DW_LNE.end_sequence) {
        close();
        row = { ...start };
      }
      if (kind === DW_LNE.set_address) row.discarded = (row.address = extended.uint(4)) === 0;
    } else if (op === DW_LNS.copy) emit();
    else if (op === DW_LNS.advance_pc) row.address += step * program.leb();
    else if (op === DW_LNS.advance_line) row.line += program.sleb();
    else if (op === DW_LNS.set_file) row.file = program.leb();
    else if (op === DW_LNS.negate_stmt) row.isStatement = !row.isStatement;
    else if (op === DW_LNS.const_add_pc) advance(255);
    else if (op === DW_LNS.fixed_advance_pc) row.address += program.uint(2);
    else for (let i = operands[op - 1] ?? 0; i > 0; i--) program.leb();
  }
  return rows;
}

export function lineTableOf(unit: Unit): LineTable {
  const offset = numberOf(unit.root, DW_AT.stmt_list);
  if (offset === undefined) return { files: [], rows: () => [] };
  const section = new Cursor(unit.sections('.debug_line'), offset);
  const table = section.take(section.uint(4));
  const version = table.uint(2);
  // The sizes of an address and of a segment selector.
  if (version >= 5) table.skip(2);
  const header = table.take(table.uint(4));
  const [parameters, start] = [readParameters(header, version), table.at];
  const [folders = [], names = []] = [false, true].map((ofFiles) =>
    version >= 5 ? readList5(header, unit) : readList(header, ofFiles),
  );
  const files = names.map(({ path, folder }) =>
    resolve(unit.folder, folders[folder]?.path ?? '', path),
  );
  return {
    files,
    rows() {
      table.at = start;
      return run(table, parameters, files);
    },
  };
}

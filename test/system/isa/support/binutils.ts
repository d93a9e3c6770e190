/** GNU binutils, the outside authority on encodings. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureToolchain, toolPath } from '../../../../host/setup/index.js';
import { bytesOf, hex, type Opcode, opcodesIn, PACKET_BYTES, RS, wordsOf } from './packet.js';

/** Instructions' text by their offset in bytes. */
export type Listing = Map<number, string>;

/** Where listed code is taken to lie. */
export const LISTING_BASE = 0xe8000000;

const toolchain = await ensureToolchain();

function tool(name: string, cwd: string, args: string[]): string {
  return execFileSync(toolPath(toolchain, name), args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
}

export async function inFolder<T>(action: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'vlynq-isa-'));
  try {
    return await action(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The text section, in whole fetch packets. */
export function assemble(source: string, cpu = 'c64x+'): Promise<Uint32Array> {
  return inFolder((folder) => {
    // Left to itself, gas would pad with NOPs in parallel with the last instruction.
    writeFileSync(join(folder, 'a.s'), `${source}\n.text\n.balign ${PACKET_BYTES}, 0\n`);
    tool('as', folder, [`-march=${cpu}`, '-mlittle-endian', '-o', 'a.o', 'a.s']);
    tool('objcopy', folder, ['-O', 'binary', '-j', '.text', 'a.o', 'a.bin']);
    return wordsOf(readFileSync(join(folder, 'a.bin')));
  });
}

const matches = (opcode: Opcode, mask: number, value: number): boolean =>
  opcode.compact && (opcode.bits & mask) === value;

/**
 * objdump reads the compact SPKERNEL's field as opcode bits 15-14, 9-7, 0, where TI's tools read
 * 0, 15-14, 9-7. This moves the bits to where objdump looks for them.
 */
function reorderSpkernel(bits: number): number {
  const field = ((bits & 1) << 5) | ((bits >> 14) << 3) | ((bits >> 7) & 7);
  return 0x1c66 | ((field >> 4) << 14) | (((field >> 1) & 7) << 7) | (field & 1);
}

/** objdump applies the header's RS bit to some registers that it leaves alone. */
function undoRegisterSet(text: string, opcode: Opcode): string {
  const lower = (n: string): string => String(Number(n) - 16);
  if (!(opcode.header & RS) || text.startsWith('<')) return text;
  const movesToShortField = matches(opcode, 0x66, 0x06) && text.startsWith('mv');
  const movesFromShortField = matches(opcode, 0x66, 0x46) && text.startsWith('mv');
  const comparesWithConstant = matches(opcode, 0x47e, 0x26);
  if (movesToShortField) return text.replace(/\d+(?=,)/, lower);
  return movesFromShortField || comparesWithConstant ? text.replace(/\d+$/, lower) : text;
}

/** The two differences of style: the width of an address, and the mark of a protected load. */
function restyle(text: string): string {
  return text
    .replace(
      /(?<!instruction |header )0x(\w+)/,
      (_, n) => `0x${hex(BigInt.asUintN(32, BigInt(`0x${n}`)))}`,
    )
    .replace(' || nop 5', /\b(ld\w+|ll|cmtl) /.test(text) ? ' ; protected' : '');
}

/** What objdump makes of these fetch packets, with its known errors put right. */
export async function objdump(words: ArrayLike<number>): Promise<Listing> {
  const opcodes = opcodesIn(words);
  const bytes = Buffer.from(bytesOf(words));
  for (const [offset, opcode] of opcodes) {
    if (matches(opcode, 0x3c7e, 0x1c66)) bytes.writeUInt16LE(reorderSpkernel(opcode.bits), offset);
  }
  const output = await inFolder((folder) => {
    writeFileSync(join(folder, 'a.bin'), bytes);
    const format = ['-b', 'binary', '-m', 'tic6x', '-EL', `--adjust-vma=${LISTING_BASE}`];
    return tool('objdump', folder, ['-Dz', '--no-show-raw-insn', ...format, 'a.bin']);
  });
  const listing: Listing = new Map();
  for (const [, address, bars = '', text] of output.matchAll(/^ *(\w{8}):\t(\|\| )?(.*)$/gm)) {
    const offset = parseInt(address, 16) - LISTING_BASE;
    const opcode = opcodes.get(offset);
    listing.set(offset, opcode ? bars + undoRegisterSet(restyle(text), opcode) : text);
  }
  return listing;
}

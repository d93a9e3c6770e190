// Generators of damaged files, random code and random CIO requests.
import fc from 'fast-check';
import { words } from '../images/coff.js';

const word = fc.noBias(fc.nat(0xffffffff));
const below = (limit: number) => fc.noBias(fc.nat(limit - 1));
const many = <T>(item: fc.Arbitrary<T>, count: number) =>
  fc.array(item, { minLength: count, maxLength: count });
const weighted = <T>(...choices: [number, fc.Arbitrary<T>][]) =>
  fc.noBias(fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary }))));

const EDGES = [
  0, 1, 2, 0xffff, 0x7fffffff, 0x80000000, 0xfffffff0, 0xffffffff, 0xb5fffe, 0xe0000000,
];

/** A few fields overwritten, mostly in the tables at either end, and now and then the end cut off. */
export function damaged(file: Buffer): fc.Arbitrary<Buffer> {
  const last = file.length - 4;
  const place = weighted(
    [2, below(Math.min(last, 340))],
    [2, below(Math.min(last, 1200)).map((n) => last - n)],
    [1, below(last)],
  );
  const value = weighted([2, fc.constantFrom(...EDGES)], [1, word], [2, below(file.length + 8)]);
  const edit = fc.tuple(place, value, fc.constantFrom(1, 2, 4));
  const size = weighted([9, fc.constant(file.length)], [1, below(file.length)]);
  return fc.tuple(fc.array(edit, { minLength: 1, maxLength: 8 }), size).map(([edits, length]) => {
    const copy = Buffer.from(file);
    for (const [at, to, width] of edits) words(to).copy(copy, width > 1 ? at & ~1 : at, 0, width);
    return copy.subarray(0, length);
  });
}

export const randomBytes = many(word, 1024).map((list) => Buffer.concat(list.map((w) => words(w))));

export const BLOCKS = 100;
const BLOCK_WORDS = 32;
const OPCODE = {
  branch: 0x10,
  spmask: 0x30000,
  spmaskr: 0x32000,
  spkernel: 0x34000,
  spkernelr: 0x36000,
  sploop: 0x38000,
  sploopd: 0x3a000,
  sploopw: 0x3e000,
};

/**
 * Input for code.c. Pure noise faults within a few words, so most blocks are made of real
 * instructions with bits flipped, pipelined loops and compact packets.
 */
export function blocksOfCode(corpus: readonly number[]): fc.Arbitrary<Buffer> {
  const withField = (opcodes: number[], shift: number, limit: number) =>
    fc.tuple(fc.constantFrom(...opcodes), below(limit)).map(([op, field]) => op | (field << shift));
  const predicated = (item: fc.Arbitrary<number>) =>
    fc.tuple(item, fc.constantFrom(0, 0, 2, 3, 8, 13)).map(([op, creg]) => op | (creg << 28));
  const real = below(corpus.length).map((index) => corpus[index] & ~1);
  const plain = weighted(
    [12, real],
    [4, fc.tuple(real, below(32), below(32)).map(([op, a, b]) => op ^ (1 << a) ^ (1 << b))],
    [2, word],
    [2, withField([0], 13, 5)],
    [1, predicated(withField([OPCODE.branch, OPCODE.branch | 0x0ffff802], 7, 16))],
    [1, withField([OPCODE.spmask | 1, OPCODE.spmaskr], 18, 256)],
  );
  const loop = fc
    .tuple(
      predicated(withField([OPCODE.sploop, OPCODE.sploopd, OPCODE.sploopw], 23, 6)),
      fc.array(plain, { maxLength: 6 }),
      weighted([4, withField([OPCODE.spkernel], 22, 64)], [1, fc.constant(OPCODE.spkernelr)]),
      many(plain, BLOCK_WORDS),
    )
    .map((parts) => parts.flat().slice(0, BLOCK_WORDS));
  const header = fc.tuple(word, word).map(([a, b]) => 0xefe00000 | (a & (b | ~0x3fff) & 0x1fffff));
  const compact = many(fc.tuple(many(word, 7), header), BLOCK_WORDS / 8).map((p) => p.flat(2));
  const block = weighted(
    [1, many(word, BLOCK_WORDS)],
    [3, many(plain, BLOCK_WORDS)],
    [4, loop],
    [2, compact],
  );
  return many(block, BLOCKS).map((blocks) => words(...blocks.flat()));
}

/** No path is absolute or has more parts than this, so a test can own all that they could reach. */
export const MAX_PATH_PARTS = 4;
const RECORD_BYTES = 288;

/** Input for requests.c. */
export function requests(names: readonly string[]): fc.Arbitrary<Buffer> {
  const part = fc.constantFrom(...names, '..', '.', 'a', 'b', '%n%s\x1b\xff', 'x'.repeat(260));
  const path = fc.array(part, { minLength: 1, maxLength: MAX_PATH_PARTS }).map((p) => p.join('/'));
  const record = fc.record({
    paths: fc.array(path, { maxLength: 2 }),
    length: weighted<number | undefined>([6, fc.constant(undefined)], [1, below(300)], [1, word]),
    command: weighted([9, below(8).map((n) => 0xf0 + n)], [1, below(256)]),
    fd: weighted([9, below(6)], [1, below(0x10000)]),
    argument: weighted([2, fc.constantFrom(0x202, 0x60a, ...EDGES)], [1, word]),
    whence: below(4),
  });
  return many(record, 300).map((records) =>
    Buffer.concat(
      records.map(({ paths, length, command, fd, argument, whence }) => {
        const data = Buffer.from(paths.map((each) => `${each}\0`).join(''), 'latin1');
        const head = Buffer.alloc(13);
        head.writeUInt32LE(length ?? Math.min(data.length, RECORD_BYTES - head.length));
        head.writeUInt8(command, 4);
        head.writeUInt16LE(fd, 5);
        head.writeUInt32LE(argument, 7);
        head.writeUInt16LE(whence, 11);
        return Buffer.concat([head, data], RECORD_BYTES);
      }),
    ),
  );
}

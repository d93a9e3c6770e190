// RAM on an end's bus. It lies in the linear memory, so that a packet reaches it without an import.

const BLOCKS: u32 = 4;
const POOL_SIZE: u32 = 128 << 20;
const PAGE: u32 = 65536;

/** Where the pool lies in this instance. Simd hold offsets into it, which suit any instance. */
let pool: usize = 0;

function claimPool(): bool {
  if (pool) return true;
  // The extra page is for vector loads that start at the last byte, and for the flags.
  const pages = memory.grow(POOL_SIZE / PAGE + 1);
  if (pages >= 0) pool = pages * PAGE;
  return pages >= 0;
}

/** The flag of the 4 KiB that hold this byte of RAM, which tells the host what to save. */
export function writtenFlag(ram: usize): usize {
  return pool + POOL_SIZE + PAGE / 2 + ((ram - pool) >> 12);
}

export function noteWritten(ram: usize, length: u32): void {
  store<u8>(writtenFlag(ram), 1);
  store<u8>(writtenFlag(ram + length - 1), 1);
}

export function isRam(pointer: usize): bool {
  return pool != 0 && pointer - pool < POOL_SIZE;
}

@unmanaged
class Block {
  base: u32;
  size: u32;
  offset: u32;
}

/** The blocks follow the fields. */
const AT_BLOCKS: u32 = <u32>offsetof<Ram>();
export const RAM_SIZE: u32 = AT_BLOCKS + BLOCKS * <u32>offsetof<Block>();

@unmanaged
export class Ram {
  private count: u32;

  @inline private block(index: u32): Block {
    return changetype<Block>(changetype<usize>(this) + AT_BLOCKS + index * offsetof<Block>());
  }

  /** Where these bytes lie, or 0 unless one block holds them all. */
  @inline find(address: u32, length: u32): usize {
    for (let i: u32 = 0; i < this.count; i++) {
      const block = this.block(i);
      const within = address - block.base;
      if (<u64>within + length <= block.size) return pool + block.offset + within;
    }
    return 0;
  }

  /** The offset of the first page of the pool beyond these blocks. */
  private get top(): u32 {
    if (!this.count) return 0;
    const last = this.block(this.count - 1);
    return (last.offset + last.size + PAGE - 1) & ~(PAGE - 1);
  }

  add(base: u32, size: u32, other: Ram): usize {
    const offset = max(this.top, other.top);
    if (this.count == BLOCKS || size - 1 >= POOL_SIZE - offset || size - 1 > ~base) return 0;
    for (let i: u32 = 0; i < this.count; i++) {
      const block = this.block(i);
      if (base - block.base < block.size || block.base - base < size) return 0;
    }
    if (!claimPool()) return 0;
    const block = this.block(this.count++);
    block.base = base;
    block.size = size;
    block.offset = offset;
    return pool + offset;
  }

  get isValid(): bool {
    if (this.count > BLOCKS) return false;
    for (let i: u32 = 0; i < this.count; i++) {
      const block = this.block(i);
      if (<u64>block.offset + block.size > POOL_SIZE) return false;
    }
    return !this.count || claimPool();
  }
}

import { VlynqError } from '../errors.js';
import { Command, Space } from '../qemu/protocol.js';
import { ADDRESS_SPACE, asBytes, type Bytes, toWord, toWords } from '../util/bytes.js';
import { checkInteger, checkWord } from '../util/check.js';
import { hex } from '../util/hex.js';
import type { Session } from './session.js';

const MAX_TRANSFER = 64 * 2 ** 20;

/**
 * An address, a symbol's C name, a name and an offset in bytes such as `'table+0x10'`, or a part of
 * a variable such as `'state.frames[2]'`.
 */
export type Location = number | string;

export function show(location: Location): string {
  return typeof location === 'string' ? location : hex(location >>> 0);
}

export interface SymbolInfo {
  readonly address: number;
  /** 0 where the image records none. */
  readonly size: number;
}

/** Memory as a debugger sees it: an access takes no virtual time. Words are little-endian. */
export class MemoryView {
  /** @internal */
  constructor(
    /** @internal */
    protected readonly session: Session,
    protected readonly index: number,
    private readonly space: Space,
    /** Finds locations as another view does. */
    private readonly locator?: (location: Location) => Promise<SymbolInfo>,
  ) {}

  /** With an offset, `size` is what remains of the symbol. */
  protected async locate(location: Location): Promise<SymbolInfo> {
    if (this.locator) return await this.locator(location);
    if (typeof location !== 'string') {
      return { address: checkWord('the address', location), size: 0 };
    }
    const [, name = '', offset = '0'] = /^(.*?)(?:\+(\d+|0x[\da-f]+))?$/is.exec(
      location.replaceAll(' ', ''),
    ) as RegExpExecArray;
    const { args } = await this.session.request(Command.Symbol, [this.index], Buffer.from(name));
    if (args[0] === 0n) throw new VlynqError(`the image has no symbol "${name}"`);
    const address = checkWord('the address', Number(args[1]) + Number(offset));
    return { address, size: Math.max(0, Number(args[2]) - Number(offset)) };
  }

  #arguments(address: number, length: number): number[] {
    checkInteger('the length', length, 0, Math.min(MAX_TRANSFER, ADDRESS_SPACE - address));
    if (this.space === Space.MemoryPeer) this.session.link.isInPlay = true;
    return [this.index, address, length, this.space];
  }

  /** Without a length, reads the whole of a symbol. */
  async read(location: Location, length?: number): Promise<Uint8Array> {
    const { address, size } = await this.locate(location);
    if (length === undefined && size === 0) {
      throw new VlynqError(`the size of ${show(location)} is not known: give a length`);
    }
    const args = this.#arguments(address, length ?? size);
    return new Uint8Array((await this.session.request(Command.Read, args)).data);
  }

  async read32(location: Location): Promise<number> {
    return toWord(await this.read(location, 4));
  }

  async readWords(location: Location, count?: number): Promise<number[]> {
    return toWords(await this.read(location, count === undefined ? undefined : 4 * count));
  }

  /** Writes a typed array's own bytes, or 32-bit words, but not past the end of a symbol. */
  async write(location: Location, data: Bytes): Promise<void> {
    const bytes = asBytes(data);
    const { address, size } = await this.locate(location);
    if (size > 0 && bytes.length > size) {
      throw new VlynqError(`${bytes.length} bytes do not fit in ${location}, which has ${size}`);
    }
    await this.session.request(Command.Write, this.#arguments(address, bytes.length), bytes);
  }

  async write32(location: Location, value: number): Promise<void> {
    await this.write(location, [value]);
  }
}

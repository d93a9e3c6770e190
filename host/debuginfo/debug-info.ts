/** What a test asks of an image's debug information. It is read once, when it is first needed. */
import { VlynqError } from '../errors.js';
import { DW_AT, DW_TAG, type Entry, entryPointOf, holderOf, type Unit, unitsOf } from './dwarf.js';
import { lineTableOf } from './lines.js';
import { readSections } from './sections.js';
import { type CType, Types } from './types.js';

const DW_OP_addr = 0x03;

export interface Signature {
  readonly parameters: readonly CType[];
  readonly result?: CType;
}

function addressOf({ tag, attributes }: Entry): number | undefined {
  const place = tag === DW_TAG.variable ? attributes.get(DW_AT.location) : undefined;
  const isFixed = Buffer.isBuffer(place) && place.length === 5 && place[0] === DW_OP_addr;
  return isFixed ? place.readUInt32LE(1) : undefined;
}

class Index {
  readonly units: readonly Unit[];
  /** TI's linker merges types, so a reference can lead into another unit. */
  readonly all = new Map<number, Entry>();
  readonly types = new Types(this.all);
  readonly variables = new Map<number, Entry>();
  readonly functions = new Map<number, Entry>();
  /** Of every copy of every function. */
  readonly entryPoints: number[] = [];

  constructor(image: string) {
    this.units = [...unitsOf(readSections(image))];
    for (const entry of this.units.flatMap((unit) => unit.entries())) {
      const [address, start] = [addressOf(entry), entryPointOf(entry)];
      this.all.set(entry.offset, entry);
      if (address) this.variables.set(address, entry);
      if (start) this.entryPoints.push(start);
      if (start && entry.tag === DW_TAG.subprogram) this.functions.set(start, entry);
    }
    this.entryPoints.sort((a, b) => a - b);
  }
}

export class DebugInfo {
  #cached?: Index;

  constructor(private readonly image: string) {}

  get #index(): Index {
    return (this.#cached ??= new Index(this.image));
  }

  /** Runs `action`, which may go on to read types. Damage that it meets gets a clear message. */
  async guard<T>(action: () => T | Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new VlynqError(`the debug information of ${this.image} is damaged: ${error.message}`);
    }
  }

  /** Of the variable at an address. */
  typeAt(address: number): CType | undefined {
    const entry = this.#index.variables.get(address);
    return entry && this.#index.types.of(entry);
  }

  /** Of the function that starts at an address. Without debug information, all is one word each. */
  signatureAt(address: number): Signature {
    try {
      const { functions, types, all } = this.#index;
      const code = functions.get(address);
      if (!code) return { parameters: [] };
      // A function that is also inlined has its parameters in one entry for all of its copies.
      const { children = [] } = holderOf(code, DW_AT.decl_line, all);
      const parameters = children.filter(({ tag }) => tag === DW_TAG.formal_parameter);
      return { parameters: parameters.map((each) => types.of(each)), result: types.of(code) };
    } catch {
      // A call needs no debug information, so one that is damaged is as good as none.
      return { parameters: [] };
    }
  }

  /** Where a line's code begins, in each copy of its function. `file` is the end of a path. */
  addressesOf(file: string, line: number): number[] {
    const { units, entryPoints } = this.#index;
    const ending = `/${file.replaceAll('\\', '/').replace(/^\.?\//, '')}`;
    const isWanted = (path: string): boolean => path.replaceAll('\\', '/').endsWith(ending);
    const rows = units
      .map(lineTableOf)
      .filter(({ files }) => files.some(isWanted))
      .flatMap((table) => table.rows().filter((row) => row.isStatement && isWanted(row.path)));
    const paths = [...new Set(rows.map(({ path }) => path))];
    if (paths.length === 0) {
      throw new VlynqError(`the image has no code from ${file}: was that compiled with -g?`);
    }
    if (paths.length > 1) throw new VlynqError(`${file} could be ${paths.join(' or ')}`);

    const firsts = new Map<number | undefined, number>();
    for (const { address } of rows.filter((row) => row.line === line)) {
      const copy = entryPoints.findLast((start) => start <= address);
      firsts.set(copy, Math.min(address, firsts.get(copy) ?? Infinity));
    }
    if (firsts.size > 0) return [...firsts.values()];
    const next = rows.reduce(
      (least, row) => (row.line > line ? Math.min(least, row.line) : least),
      Infinity,
    );
    const hint = next < Infinity ? `; the next line that has some is ${next}` : '';
    throw new VlynqError(`${file}:${line} has no code${hint}`);
  }
}

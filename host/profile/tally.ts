/** Sums QEMU's counts by name, over any number of runs and images. */
import { add, type Cost, NO_COST } from './cost.js';
import { type Counts, IN_OTHERS, IN_STOPPED, parseCounts } from './counts.js';
import { type Named, type Names, OTHERS, type Source } from './names.js';
import type { FunctionProfile, ProfileData, StackProfile } from './profile.js';

const TOO_MANY =
  `some stacks were too deep or too many, and are summed as ${OTHERS}. ` +
  'The totals of the functions in there are too low; all other figures are exact';

interface Routine extends Named {
  readonly id: number;
  calls: number;
  longest: number;
  self: Cost;
  total: Cost;
}

interface Line extends Source {
  readonly function: Routine;
  self: Cost;
}

interface Call extends Source {
  readonly caller: Routine;
  readonly callee: Routine;
  calls: number;
  total: Cost;
}

interface Stack {
  readonly function: Routine;
  readonly caller?: Stack;
  readonly isRecursive: boolean;
  callees?: Map<Routine, Stack>;
  calls: number;
  self: Cost;
}

function obtain<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** As a debugger's backtrace does, a stack ends at `main`. */
const isRoot = ({ name }: Routine): boolean => name === 'main';

function isWithin(stack: Stack | undefined, wanted: Routine): boolean {
  while (stack && stack.function !== wanted) stack = stack.caller;
  return stack !== undefined;
}

/** By code unit, so that no locale changes a file. */
const compare = (a: string = '', b: string = ''): number => Number(a > b) - Number(a < b);
const bySource = (a: Source, b: Source): number =>
  compare(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0);
const byName = (a: Named, b: Named): number => compare(a.name, b.name) || bySource(a, b);

/** A stack shows only names, so two functions with one name are one here. */
function finish(stacks: readonly Stack[]): StackProfile[] {
  const groups = new Map<string, Stack[]>();
  for (const stack of stacks) obtain(groups, stack.function.name, () => []).push(stack);
  return [...groups]
    .sort(([a], [b]) => compare(a, b))
    .map(([name, group]) => {
      const callees = finish(group.flatMap((stack) => [...(stack.callees?.values() ?? [])]));
      const calls = group.reduce((sum, stack) => sum + stack.calls, 0);
      const self = group.reduce((sum, stack) => add(sum, stack.self), NO_COST);
      const total = callees.reduce((sum, callee) => add(sum, callee.total), self);
      return { name, calls, self, total, callees };
    });
}

export class Tally {
  readonly #functions = new Map<string, Routine>();
  readonly #lines = new Map<string, Line>();
  readonly #calls = new Map<string, Call>();
  readonly #roots = new Map<Routine, Stack>();
  readonly #notes = new Set<string>();
  /** Nothing has been added. */
  isEmpty = true;

  #function(named: Named): Routine {
    return obtain(this.#functions, `${named.name}\0${named.file}`, () => ({
      ...{ name: named.name, file: named.file, line: named.line },
      ...{ id: this.#functions.size, calls: 0, longest: 0, self: NO_COST, total: NO_COST },
    }));
  }

  #addLine(owner: Routine, source: Source, cost: Cost): void {
    const key = `${owner.id} ${source.line} ${source.file}`;
    const line = obtain(this.#lines, key, () => ({ ...source, function: owner, self: NO_COST }));
    line.self = add(line.self, cost);
    owner.self = add(owner.self, cost);
  }

  #stack(parent: Stack | undefined, callee: Routine): Stack {
    const isRecursive = isWithin(parent, callee);
    const caller = isRoot(callee) && !isRecursive ? undefined : parent;
    const siblings = caller ? (caller.callees ??= new Map()) : this.#roots;
    return obtain(siblings, callee, () => ({
      ...{ function: callee, caller, isRecursive },
      ...{ calls: 0, self: NO_COST },
    }));
  }

  #call(caller: Routine, source: Source, callee: Routine): Call {
    const key = `${caller.id} ${callee.id} ${source.line} ${source.file}`;
    return obtain(this.#calls, key, () => ({
      ...source,
      caller,
      callee,
      calls: 0,
      total: NO_COST,
    }));
  }

  #addNodes({ nodes }: Counts, names: Names): void {
    // QEMU lists every node that it has ever had, and most may have nothing new.
    const isUsed = nodes.map(({ calls, cost }) => calls + cost.cycles > 0);
    for (let i = nodes.length - 1; i >= 0; i--) {
      const parent = nodes[i]?.parent ?? -1;
      if (isUsed[i] && parent >= 0) isUsed[parent] = true;
    }
    const stacks: (Stack | undefined)[] = [];
    for (const [i, node] of nodes.entries()) {
      const callee = isUsed[i] && this.#function(names.function(node.function));
      stacks.push(callee ? this.#stack(stacks[node.parent], callee) : undefined);
    }

    const totals = nodes.map(({ cost }) => cost);
    const sites = new Map<number, Source>();
    for (const [i, { parent, function: number, site, calls, cost }] of [
      ...nodes.entries(),
    ].reverse()) {
      const [stack, total] = [stacks[i], totals[i] as Cost];
      if (!stack) continue;
      const { function: callee, caller, isRecursive } = stack;
      stack.calls += calls;
      stack.self = add(stack.self, cost);
      if (caller) totals[parent] = add(totals[parent] as Cost, total);
      if (number === IN_OTHERS) {
        this.#notes.add(TOO_MANY);
        continue;
      }
      if (number === IN_STOPPED) this.#addLine(callee, {}, cost);
      // An interrupt is no function of the image, and has only this count.
      if (number >= names.starts.length) callee.calls += calls;
      if (!isRecursive) callee.total = add(callee.total, total);
      if (!caller) continue;
      const source = obtain(sites, site, () => (site ? names.sourceAt(site) : {}));
      const call = this.#call(caller.function, source, callee);
      call.calls += calls;
      if (!isRecursive) call.total = add(call.total, total);
    }
  }

  /** `data` is what QEMU has sent. */
  add(data: Buffer, names: Names): void {
    const counts = parseCounts(data);
    for (const [number, { calls, longest }] of counts.functions.entries()) {
      if (calls + longest === 0) continue;
      const own = this.#function(names.function(number));
      own.calls += calls;
      own.longest = Math.max(own.longest, longest);
    }
    for (const { address, cost } of counts.addresses) {
      if (cost.cycles === 0) continue;
      this.#addLine(this.#function(names.functionAt(address)), names.sourceAt(address), cost);
    }
    this.#addNodes(counts, names);
    this.isEmpty = false;
    if (names.note) this.#notes.add(names.note);
  }

  /** It does not change when more is added. */
  result(): ProfileData {
    const finished = new Map<Routine, FunctionProfile>();
    for (const own of this.#functions.values()) {
      const { name, file, line, calls, self } = own;
      const total = own.total.cycles < self.cycles ? self : own.total;
      // A call may have begun before the profile did, or may hold `main`.
      const longest = this.#notes.has(TOO_MANY) ? own.longest : Math.min(own.longest, total.cycles);
      finished.set(own, { name, file, line, calls, self, total, longest });
    }
    const final = (own: Routine): FunctionProfile => finished.get(own) as FunctionProfile;
    const functions = [...finished.values()].filter(({ calls, total }) => calls + total.cycles > 0);
    return {
      total: functions.reduce((sum, { self }) => add(sum, self), NO_COST),
      functions: functions.sort((a, b) => b.self.cycles - a.self.cycles || byName(a, b)),
      lines: [...this.#lines.values()]
        .map((line) => ({ ...line, function: final(line.function) }))
        .sort(
          (a, b) =>
            b.self.cycles - a.self.cycles || bySource(a, b) || byName(a.function, b.function),
        ),
      calls: [...this.#calls.values()]
        .filter(({ calls, total }) => calls + total.cycles > 0)
        .map((call) => ({ ...call, caller: final(call.caller), callee: final(call.callee) }))
        .sort((a, b) => byName(a.caller, b.caller) || bySource(a, b) || byName(a.callee, b.callee)),
      stacks: finish([...this.#roots.values()]),
      notes: [...this.#notes],
    };
  }
}

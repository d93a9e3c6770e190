/** What the page is given, and the tree that it makes of that. */

/** Depth, the name's index, calls, own cycles, and of those each cause's stalls. */
export type PageStack = readonly [number, number, number, ...number[]];

export interface PageData {
  readonly summary: readonly string[];
  readonly tables: readonly {
    readonly title: string;
    readonly heads: readonly string[];
    readonly rows: readonly (readonly string[])[];
  }[];
  readonly names: readonly string[];
  /** Each comes right before its callees. */
  readonly stacks: readonly PageStack[];
}

export interface Frame {
  readonly name: string;
  readonly calls: number;
  readonly self: number;
  readonly caller?: Frame;
  readonly callees: Frame[];
  cycles: number;
  /** With its callees', as `cycles` is. */
  readonly stalls: number[];
}

export const CAUSES = ['link', 'caches', 'IDLE'];

/** Gives a root that holds all the stacks. */
export function buildTree({ names, stacks }: PageData): Frame {
  const stalls = CAUSES.map(() => 0);
  const root: Frame = { name: 'all', calls: 0, self: 0, callees: [], cycles: 0, stalls };
  const path = [root];
  const frames = stacks.map(([depth, name, calls, self = 0, ...stalls]) => {
    const caller = path[depth - 1];
    const frame = {
      name: names[name] ?? '',
      calls,
      self,
      caller,
      callees: [],
      cycles: self,
      stalls,
    };
    caller?.callees.push(frame);
    return (path[depth] = frame);
  });
  for (const { caller, cycles, stalls } of frames.reverse()) {
    if (!caller) continue;
    caller.cycles += cycles;
    stalls.forEach((stalled, i) => (caller.stalls[i] = (caller.stalls[i] ?? 0) + stalled));
  }
  return root;
}

export function element(tag: string, className: string, text: string = ''): HTMLElement {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

import { expect, onTestFinished } from 'vitest';
import { type BoardOptions, boot, type Profile, type StackProfile } from '../../../host/index.js';
import { compile } from '../../support/firmware.js';

export const firmware = (name: string) => new URL(`firmware/${name}`, import.meta.url);
export const program = await compile([firmware('program.c'), firmware('tasks.s')]);
export const counted = await compile(firmware('counted.s'), ['-Wa,-g']);

/** The program at `ready`, from where it can call its functions, until the test ends. */
export async function bootProgram(options: Partial<BoardOptions> = {}) {
  const board = await boot({ image: program, timeout: '1s', ...options });
  onTestFinished(() => board.close());
  await board.waitForSymbol('ready');
  return board;
}

/** Each stack by its folded name. */
export function stacksOf({ stacks }: Pick<Profile, 'stacks'>): Map<string, StackProfile> {
  const list = (nodes: readonly StackProfile[], above: string): [string, StackProfile][] =>
    nodes.flatMap((node) => [
      [above + node.name, node],
      ...list(node.callees, `${above}${node.name};`),
    ]);
  return new Map(list(stacks, ''));
}

export function parseFolded(text: string): Map<string, number> {
  const lines = text.trimEnd().split('\n');
  for (const line of lines) expect(line).toMatch(/^\S+ [1-9]\d*$/);
  return new Map(lines.map((line) => [line.split(' ')[0], Number(line.split(' ')[1])]));
}

export const sum = (figures: Iterable<number>) => [...figures].reduce((a, b) => a + b, 0);

/** QEMU counts by address and by stack apart. Both must come to the DSP's own clock count. */
export function expectSums(profile: Profile, cycles: number): void {
  const stacks = [...stacksOf(profile).values()];
  expect(profile.total.cycles).toBe(cycles);
  for (const [figure, whole] of Object.entries(profile.total)) {
    for (const parts of [profile.functions, profile.lines, stacks]) {
      expect(sum(parts.map(({ self }) => self[figure])), figure).toBe(whole);
    }
  }
  if (profile.notes.length > 0) return;
  for (const { name, self } of profile.functions) {
    const own = stacks.filter((stack) => stack.name === name);
    expect(sum(own.map((stack) => stack.self.cycles)), name).toBe(self.cycles);
  }
}

/** Backtraces of a machine that stands still, or that waits for its warning to be heard. */
import type { Backtrace, Target, Task } from '../backtrace/index.js';
import { CodeMap } from '../debuginfo/index.js';
import type { Message } from './channel.js';
import { Command } from './protocol.js';

/** C6xInspection, of qemu-glue/include/hw/c6x/inspect.h. */
enum Inspection {
  State,
  Data,
  Code,
}

/** What it needs of a `Machine`. */
export interface Inspectable {
  readonly images: readonly string[];
  request(command: Command, args?: readonly number[]): Promise<Message>;
}

/** A run that goes well has no use for it. */
const loadUnwinder = () => import('../backtrace/backtrace.js');

/** A machine gets a new list of images when it loads one. */
const maps = new WeakMap<readonly string[], CodeMap[]>();

export function mapOf({ images }: Inspectable, core: number): CodeMap {
  const known = maps.get(images) ?? [];
  maps.set(images, known);
  return (known[core] ??= new CodeMap(images[core] as string));
}

export async function targetOf(machine: Inspectable, core: number): Promise<Target> {
  const ask = async (what: Inspection, block: number = 0): Promise<Buffer> =>
    (await machine.request(Command.Inspect, [core, what, block])).data;
  return {
    state: JSON.parse(String(await ask(Inspection.State))),
    read: (block) => ask(Inspection.Data, block),
    decode: async (block) => JSON.parse(String(await ask(Inspection.Code, block)) || '[]'),
  };
}

export async function backtraceOf(machine: Inspectable, core: number): Promise<Backtrace> {
  const { backtrace } = await loadUnwinder();
  return backtrace(await targetOf(machine, core), mapOf(machine, core));
}

/** Of code that ran earlier, whose callers are gone but for those that it was inlined in. */
export async function placeOf(
  machine: Inspectable,
  core: number,
  address: number,
): Promise<Backtrace> {
  const { placeAt } = await loadUnwinder();
  return placeAt(await targetOf(machine, core), mapOf(machine, core), address);
}

export async function tasksOf(machine: Inspectable, core: number): Promise<Task[]> {
  const { waitingTasks } = await loadUnwinder();
  return waitingTasks(await targetOf(machine, core), mapOf(machine, core));
}

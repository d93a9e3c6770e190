import type { CodeMap } from '../debuginfo/index.js';
import { allTasks, runningTask, taskName, TSK_SP } from './bios.js';
import { Program } from './program.js';
import { Register, type Target } from './target.js';
import type { Backtrace, Task } from './types.js';
import { Unwinder } from './unwinder.js';

export async function backtrace(target: Target, map: CodeMap): Promise<Backtrace> {
  const program = new Program(target);
  const task = await runningTask(program, map);
  const found = await new Unwinder(target.state, map, program).ofCore();
  return task ? { ...found, task: await taskName(program, map, task) } : found;
}

export function placeAt(target: Target, map: CodeMap, address: number): Backtrace {
  return new Unwinder(target.state, map, new Program(target)).ofAddress(address);
}

/** The tasks of DSP/BIOS that are not running, each where a switch to it would lead. */
export async function waitingTasks(target: Target, map: CodeMap): Promise<Task[]> {
  const program = new Program(target);
  const [running, taskSwitch] = [await runningTask(program, map), map.addressOf('KNL_switch')];
  if (!running || !taskSwitch) return [];
  const dataPointer = map.addressOf('$bss') ?? (target.state.registers[Register.B14] as number);
  const tasks = [];
  for (const [task, state] of await allTasks(program, map)) {
    if (task === running) continue;
    const registers = { [Register.B4]: task + TSK_SP, [Register.B14]: dataPointer };
    const backtrace =
      state === 'terminated'
        ? { frames: [], notes: [] }
        : await new Unwinder(target.state, map, program).ofTask(taskSwitch, registers);
    tasks.push({ name: await taskName(program, map, task), state, backtrace });
  }
  return tasks;
}

/** The tasks of DSP/BIOS 5, from the objects that its headers knl.h, tsk.h and obj.h lay out. */
import type { CodeMap } from '../debuginfo/index.js';
import { hex } from '../util/hex.js';
import type { Program } from './program.js';
import type { Task } from './types.js';

/** In a TSK_Obj. */
export const TSK_SP = 36;
const [TSK_PRIORITY, TSK_MODE, TSK_NAME] = [28, 44, 68];
const STATES = ['ready', 'ready', 'blocked', 'terminated'] as const;
/** OBJ_table has a queue of each kind of object, linked through a header before the object. */
const [TASK_QUEUE, HEADER_BYTES] = [16, 12];
const MAX_TASKS = 256;
const MAX_NAME = 64;

/** Its own name, or else that of the variable which the configuration has made for it. */
export async function taskName(memory: Program, map: CodeMap, task: number): Promise<string> {
  const bytes = [];
  for (let at = await memory.word(task + TSK_NAME); at && bytes.length < MAX_NAME; at++) {
    const byte = ((await memory.word(at)) >>> (8 * (at % 4))) & 0xff;
    if (byte === 0) break;
    bytes.push(byte);
  }
  return Buffer.from(bytes).toString() || (map.nameAt(task) ?? hex(task));
}

/** Undefined without DSP/BIOS, and until it has started its tasks. */
export async function runningTask(memory: Program, map: CodeMap): Promise<number | undefined> {
  const task = await memory.word(map.addressOf('KNL_curtask') ?? NaN);
  return task && task !== map.addressOf('KNL_dummy') ? task : undefined;
}

/** Those of the configuration, and those that were created since. */
export async function allTasks(memory: Program, map: CodeMap): Promise<Map<number, Task['state']>> {
  const tasks = new Map<number, Task['state']>();
  const queue = (map.addressOf('OBJ_table') ?? NaN) + TASK_QUEUE;
  let header = await memory.word(queue);
  for (let i = 0; header && header !== queue && i < MAX_TASKS; i++) {
    const task = header + HEADER_BYTES;
    const state = STATES[await memory.word(task + TSK_MODE)];
    const isSuspended = state === 'ready' && ((await memory.word(task + TSK_PRIORITY)) | 0) < 0;
    if (state) tasks.set(task, isSuspended ? 'suspended' : state);
    header = await memory.word(header);
  }
  return tasks;
}

/** @internal */
export { backtrace, waitingTasks } from './backtrace.js';
/** @internal */
export { runningTask, taskName } from './bios.js';
export { formatBacktrace, formatTasks } from './format.js';
/** @internal */
export type { CoreState, Instruction, Target } from './target.js';
export type { Backtrace, Frame, Task } from './types.js';

export type { InputReader } from './command.js';
export type { EndOptions } from './end-conditions.js';
export type { MemoryOptions, MemoryTiming } from './memory-system.js';
export type { Warning } from './warnings.js';
export type { MachineOptions, PeerChip, PeerOption } from './options.js';
export { runImage, type RunOptions, type RunResult } from './launcher.js';

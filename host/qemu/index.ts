export type { InputReader } from './command.js';
export type { MachineOptions, PeerChip, PeerOption } from './options.js';
export { runImage, type RunOptions, type RunResult } from './run.js';

export type { MachineOptions, PeerOption } from './options.js';
export { runImage, type RunOptions, type RunResult } from './run.js';

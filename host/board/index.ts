export { type Board, boot, type PollOptions } from './board.js';
export type { CValue } from './c-values.js';
export type { Pattern } from './console.js';
export type { Dsp, Registers } from './dsp.js';
export type { CacheEvent, CacheEvents } from './events.js';
export type { EvmView, GpioPin } from './evm.js';
export type { EvmOptions, Level, Levels } from '../qemu/evm.js';
export type { LinkView } from './link-view.js';
export type { Location, MemoryView, SymbolInfo } from './memory.js';
export type { BoardOptions, WaitOptions } from './options.js';
export type { PacketFilter } from './packets.js';
export { BoardError } from './report.js';
export { Snapshot } from './snapshot.js';
export type {
  CallProfile,
  Cost,
  FunctionProfile,
  LineProfile,
  Profile,
  StackProfile,
} from '../profile/index.js';
export type { Duration } from '../util/time.js';

import './util/globals.js';
import { importPeer } from './peer/load.js';
import type { PeerDefinition } from './peer/types.js';

export { VlynqError } from './errors.js';
export { compile, type SourceFile } from './setup/compile.js';
export * from './qemu/index.js';
export {
  CaptureDecoder,
  Ctrl,
  DeadlockError,
  decodeSymbols,
  encodeSymbols,
  Link,
  PEER_RAM_BASE,
  RecordParser,
  Reg,
  REMOTE,
  Stat,
} from './link/index.js';
export type {
  AccessSize,
  Bus,
  CodecResult,
  Counters,
  Diagnostic,
  End,
  Fault,
  LinkOptions,
  Mistake,
  PacketRecord,
  PacketType,
  PeerKind,
  Port,
  PortOptions,
  TraceLevel,
  TraceRecord,
  Transfer,
  TransferOptions,
  WriteOptions,
} from './link/index.js';
export { type Backtrace, formatBacktrace, type Frame, type Task } from './backtrace/index.js';
export { traceLink } from './trace/index.js';
export * from './board/index.js';
export { attachPeer } from './peer/attach.js';
export { definePeer } from './peer/types.js';
export type { Device, Memory, PeerDefinition, Register, StrayAccess } from './peer/types.js';

/** Imports a file, TypeScript or not, whose default export is a peer. */
export async function loadPeer(path: string): Promise<PeerDefinition> {
  return await importPeer(path, await import('./index.js'));
}

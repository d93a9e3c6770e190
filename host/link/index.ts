export { faultCall, portSettings } from './calls.js';
export { CaptureDecoder, type CodecResult, decodeSymbols, encodeSymbols } from './codec.js';
export { Link, PEER_RAM_BASE } from './link.js';
export { type AccessSize, DeadlockError, type Port } from './port.js';
export * from './records.js';
export * from './registers.js';
export * from './types.js';

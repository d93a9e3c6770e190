export { type Capture, MAX_CAPTURE_BYTES, readCapture } from './capture.js';
export { Listing } from './listing.js';
export type { ReadOptions } from './reading.js';

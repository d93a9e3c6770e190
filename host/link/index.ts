export * from './records.js';
export * from './registers.js';
export * from './types.js';

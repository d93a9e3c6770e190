export { VlynqError } from './errors.js';
export { compile, type SourceFile } from './setup/compile.js';
export * from './qemu/index.js';

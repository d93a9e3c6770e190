export { VlynqError } from './errors.js';
export { compile, type SourceFile } from './setup/compile.js';

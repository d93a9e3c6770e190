export { cachePath, digest, digestFiles } from './cache.js';
export { cachedBuild, type Job, parallelism, shellQuote } from './job.js';
export { ensurePackages } from './packages.js';
export { ensureQemu } from './qemu.js';
export { type Source, sourceIdentity, sourceTarball, unpackSource } from './sources.js';
export { BINUTILS, ensureToolchain, GCC, toolPath } from './toolchain.js';
export { type Compiler, ensureCompiler } from './compiler.js';
export { ensureGdb } from './gdb.js';

export { cachePath, digest, digestFiles, ownProgram } from './cache.js';
export { compile, type SourceFile } from './compile.js';
export { type Compiler, ensureCompiler } from './compiler.js';
export { cachedBuild, type Job, parallelism, shellQuote } from './job.js';
export { ensurePackages } from './packages.js';
export { ensureQemu, QEMU } from './qemu.js';
export { type Source, sourceIdentity, sourceTarball, unpackSource } from './sources.js';
export { BINUTILS, ensureToolchain, GCC, toolPath } from './toolchain.js';
export { ensureGdb } from './gdb.js';

/** A bundle's licences, and its README, which says where its sources are. */
import { createHash } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../host/paths.js';
import { bundleName } from '../../host/setup/bundle.js';
import type { CrossHost } from '../../host/setup/cross.js';
import { ensureWasmtime, WASMTIME_LIBRARY, WASMTIME_VERSION } from '../../host/setup/wasmtime.js';
import { type Component, libraries, type Program, programs } from './components.js';
import { checkCrates, crateNotices, readCrates } from './crates.js';
import { sourcesName, VERSION } from './script.js';
import { GLIBC, SYSROOT_SUITE } from './sysroot.js';

function readme(arch: string, tools: readonly Program[], linked: readonly Component[]): string {
  const rows = [...tools, ...linked].map((c) => `| ${c.name} | ${c.version} | ${c.terms} |`);
  const sums = tools.map(
    ({ name, tarball }) =>
      `${createHash('sha256').update(readFileSync(tarball)).digest('hex')}  ${name}.tar.xz`,
  );
  return `# ${bundleName(arch)}

QEMU, Wasmtime, GCC, binutils, newlib and GDB for vlynq ${VERSION}, built for Linux on ${arch} with
glibc ${GLIBC} or later. Install it beside \`vlynq\`, which finds it. It comes with no warranty.

## Licences

\`licences/\` has the texts and the copyright notices. The LGPL's are among GCC's.

| Part | Version | Licence |
| --- | --- | --- |
| vlynq | ${VERSION} | GPL-2.0-or-later for its part of QEMU; MIT for \`runtime/\` and \`vlynq.wasm\` |
| wasmtime | ${WASMTIME_VERSION} | Apache-2.0 WITH LLVM-exception; \`licences/wasmtime/CRATES\` has those of its Rust crates |
${rows.join('\n')}

Your firmware may be under any licence. It is linked with \`runtime/\`, newlib and libgcc, and
some of newlib's licences ask for their notice in your product's documentation.

## Sources

The corresponding source is \`${sourcesName(arch)}.tar\`, which \`npm run bundle:sources\`
makes. Whoever passes this package on must offer that file from the same place, as the GPL requires.

- Its \`vlynq/\` has our changes and the build scripts. There, \`npm ci\` and \`npm run bundle\` build
  this package, and \`docs/setup.md\` tells how to build a tool from a tarball that you have changed.
- QEMU is changed by the files and patches of \`vlynq/qemu-glue/\`. GDB is changed by
  \`vlynq/host/setup/gdb.ts\`, which removes one line of \`gdb/tic6x-tdep.c\`. Nothing else is changed.
- The libraries are those of Debian's ${SYSROOT_SUITE}. The table names their source packages.
- \`qemu/libwasmtime.so\` is the Bytecode Alliance's own build, from its Python package. Its source
  is release ${WASMTIME_VERSION} of https://github.com/bytecodealliance/wasmtime.
- The programs were built from Debian's copies of their tarballs, with these SHA-256 sums:

\`\`\`
${sums.join('\n')}
\`\`\`
`;
}

export async function writeNotices(host: CrossHost, folder: string): Promise<void> {
  const [tools, linked] = [await programs(), await libraries(host)];
  const copy = (from: string, name: string): void =>
    cpSync(from, join(folder, 'licences', name), { recursive: true });
  for (const { licences, name } of [...tools, ...linked]) copy(licences, name);
  copy(packagePath('LICENSES'), 'vlynq');
  const [wasmtime, crates] = [await ensureWasmtime(host.arch), readCrates()];
  copy(join(wasmtime, 'LICENSE'), 'wasmtime/LICENSE');
  checkCrates(join(wasmtime, WASMTIME_LIBRARY), crates);
  for (const [name, text] of Object.entries(crateNotices(crates)))
    writeFileSync(join(folder, 'licences/wasmtime', name), text);
  writeFileSync(join(folder, 'README.md'), readme(host.arch, tools, linked));
}

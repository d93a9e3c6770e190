/** A bundle's package.json. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VlynqError } from '../../host/errors.js';
import { BUNDLE_FORMAT, bundleName } from '../../host/setup/bundle.js';
import { runtimeSources } from '../../host/setup/compiler.js';
import { gdbSources } from '../../host/setup/gdb.js';
import { qemuSources } from '../../host/setup/qemu.js';
import { toolchainSources } from '../../host/setup/toolchain.js';
import { VERSION } from './script.js';
import { type Architecture, GLIBC } from './sysroot.js';

export function manifest(arch: Architecture): string {
  const sources = {
    qemu: qemuSources(),
    toolchain: toolchainSources(),
    runtime: runtimeSources(),
    gdb: gdbSources(),
  };
  const fields = {
    name: bundleName(arch),
    version: VERSION,
    description: `QEMU, GCC, binutils and GDB for vlynq, built for Linux on ${arch}`,
    license: 'SEE LICENSE IN README.md',
    os: ['linux'],
    cpu: [arch],
    libc: ['glibc'],
    // Yarn would otherwise leave the programs in a zip file.
    preferUnplugged: true,
    vlynq: { format: BUNDLE_FORMAT, glibc: GLIBC, sources },
  };
  return `${JSON.stringify(fields, null, 2)}\n`;
}

/** The folder must hold the bundle of the checkout as it is now. */
export function requireCurrent(arch: Architecture, folder: string): void {
  const path = join(folder, 'package.json');
  if (existsSync(path) && readFileSync(path, 'utf8') === manifest(arch)) return;
  throw new VlynqError(
    `${folder} is no bundle of these sources: run \`npm run bundle -- --arch ${arch}\``,
  );
}

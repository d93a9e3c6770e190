/** Builds each tool for a host, and copies what users need of it into a bundle. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packagePath } from '../../host/paths.js';
import { listFiles } from '../../host/setup/cache.js';
import { runtimeRecipe } from '../../host/setup/compiler.js';
import { CROSS_PREFIX, type CrossHost } from '../../host/setup/cross.js';
import { gdbRecipe } from '../../host/setup/gdb.js';
import { cachedBuild } from '../../host/setup/job.js';
import { qemuRecipe } from '../../host/setup/qemu.js';
import { crossToolchainRecipe, TARGET, toolchainRecipe } from '../../host/setup/toolchain.js';
import { hostPrograms, hostTool } from './portable.js';
import { multiarch } from './sysroot.js';

/** Manuals, second names, and what serves link-time optimization or an installation from source. */
const UNUSED = new RegExp(
  '^(share|include|lib/bfd-plugins)/|/install-tools/|' +
    '(ld\\.bfd|lto-wrapper|gcc-(ar|nm|ranlib|[\\d.]+)|c\\+\\+filt)$',
);
/** The C6000's libraries and headers, which are the same on every host. */
const FOR_TARGET = new RegExp(`^(lib/gcc|${TARGET}/(lib|include))/`);

/** What QEMU finds beside itself, by its place in the sysroot. */
const sharedLibraries = (system: string): string[] => [
  `usr/lib/${system}/libglib-2.0.so.0`,
  `usr/lib/${system}/libgmodule-2.0.so.0`,
  `lib/${system}/libpcre.so.3`,
];

function copy(from: string, into: string, wanted: (file: string) => boolean = () => true): void {
  for (const file of listFiles(from).filter(wanted)) {
    mkdirSync(dirname(join(into, file)), { recursive: true });
    copyFileSync(join(from, file), join(into, file));
  }
}

export async function copyTools(host: CrossHost, folder: string): Promise<void> {
  const at = (...parts: string[]): string => join(folder, ...parts);

  copy(await cachedBuild(qemuRecipe({}, host)), at('qemu'));
  copyFileSync(packagePath('build/vlynq.wasm'), at('qemu/vlynq.wasm'));
  for (const library of sharedLibraries(multiarch(host.arch)))
    copyFileSync(join(host.sysroot, library), at('qemu', library.replace(/.*\//, '')));

  const native = await cachedBuild(toolchainRecipe());
  const programs = join(await cachedBuild(crossToolchainRecipe(host, native)), CROSS_PREFIX);
  copy(programs, at('toolchain'), (file) => !UNUSED.test(file));
  copy(native, at('toolchain'), (file) => !UNUSED.test(file) && FOR_TARGET.test(file));
  copy(await cachedBuild(runtimeRecipe(native)), at('runtime'));
  copy(await cachedBuild(gdbRecipe(host)), at('gdb'));

  // QEMU keeps its symbols, for the report of a crash.
  const files = ['toolchain', 'gdb'].flatMap((part) => hostPrograms(at(part)));
  execFileSync(hostTool(host, 'strip'), files);
}

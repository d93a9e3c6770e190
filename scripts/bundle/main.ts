/** `npm run bundle [-- --arch arm64]`: writes the npm package of the finished tools to build/. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BUNDLE_FORMAT, bundleName } from '../../host/setup/bundle.js';
import { runtimeSources } from '../../host/setup/compiler.js';
import { gdbSources } from '../../host/setup/gdb.js';
import { qemuSources } from '../../host/setup/qemu.js';
import { toolchainSources } from '../../host/setup/toolchain.js';
import { ignoreOwnSources } from './components.js';
import { writeNotices } from './notices.js';
import { checkPortable } from './portable.js';
import {
  architecture,
  bundleFolder,
  bundleTarball,
  report,
  script,
  TAR_FLAGS,
  VERSION,
} from './script.js';
import { type Architecture, ensureSysroot, GLIBC } from './sysroot.js';
import { copyTools } from './tools.js';

function manifest(arch: Architecture): object {
  const sources = {
    qemu: qemuSources(),
    toolchain: toolchainSources(),
    runtime: runtimeSources(),
    gdb: gdbSources(),
  };
  return {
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
}

await script({ arch: { type: 'string' } }, async ({ values }) => {
  const arch = architecture(values.arch);
  ignoreOwnSources();
  const host = await ensureSysroot(arch);
  const folder = bundleFolder(arch);
  const tarball = bundleTarball(arch);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await copyTools(host, folder);
  checkPortable(host, folder);
  await writeNotices(host, folder);
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest(arch), null, 2)}\n`);

  // `npm pack` compresses several times more slowly, for a few percent.
  const members = ['--transform=s,^\\.,package,', '-C', folder, '.'];
  execFileSync('tar', ['-czf', `${tarball}.part`, ...TAR_FLAGS, ...members]);
  renameSync(`${tarball}.part`, tarball);
  report(tarball);
});

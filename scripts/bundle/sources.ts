/** `npm run bundle:sources [-- --arch arm64]`: the archive that the GPL has go with a bundle. */
import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { VlynqError } from '../../host/errors.js';
import { packagePath } from '../../host/paths.js';
import { cachedBuild } from '../../host/setup/job.js';
import { downloadPackages } from '../../host/setup/sources.js';
import { copyCheckout } from './checkout.js';
import { type Component, ignoreOwnSources, libraries, programs } from './components.js';
import { requireCurrent } from './manifest.js';
import { architecture, bundleFolder, report, script, sourcesName, TAR_FLAGS } from './script.js';
import { ensureSysroot, SYSROOT_SUITE } from './sysroot.js';

function sourcePackage({ name, version }: Component): Promise<string> {
  const from = { suite: SYSROOT_SUITE, type: 'deb-src' } as const;
  return cachedBuild({
    name: `source-${name}`,
    inputs: version,
    build: (job) => downloadPackages(job, from, [`${name}=${version}`], job.out),
  });
}

/** Tries them all, so that one run names every package that the servers lack. */
async function linkSourcePackages(all: readonly Component[], into: string): Promise<void> {
  const failures = new Map<Component, VlynqError>();
  for (const library of all) {
    try {
      symlinkSync(await sourcePackage(library), join(into, library.name));
    } catch (error) {
      if (!(error instanceof VlynqError)) throw error;
      failures.set(library, error);
    }
  }
  const [first] = failures.values();
  if (first === undefined) return;
  const names = [...failures.keys()].map(({ name, version }) => `${name} ${version}`);
  throw new VlynqError(`the archive would lack ${names.join(', ')}.\n${first.message}`);
}

await script({ arch: { type: 'string' } }, async ({ values }) => {
  const arch = architecture(values.arch);
  ignoreOwnSources();
  requireCurrent(arch, bundleFolder(arch));
  const top = packagePath(`build/${sourcesName(arch)}`);
  rmSync(top, { recursive: true, force: true });
  try {
    copyCheckout(join(top, 'vlynq'));
    for (const { name, tarball } of await programs())
      symlinkSync(tarball, join(top, `${name}.tar.xz`));
    await linkSourcePackages(await libraries(await ensureSysroot(arch)), top);
    const members = ['--exclude=.complete', '-C', packagePath('build'), sourcesName(arch)];
    execFileSync('tar', ['-cf', `${top}.tar`, ...TAR_FLAGS, ...members]);
  } finally {
    rmSync(top, { recursive: true, force: true });
  }
  report(`${top}.tar`);
});

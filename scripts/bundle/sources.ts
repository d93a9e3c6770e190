/** `npm run bundle:sources [-- --arch arm64]`: the archive that the GPL has go with a bundle. */
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../host/paths.js';
import { cachedBuild } from '../../host/setup/job.js';
import { downloadPackages } from '../../host/setup/sources.js';
import { type Component, ignoreOwnSources, libraries, programs } from './components.js';
import { architecture, report, script, sourcesName, TAR_FLAGS } from './script.js';
import { ensureSysroot, SYSROOT_SUITE } from './sysroot.js';

/** What `npm run bundle` needs of a checkout. */
const OUR_SOURCES = [
  ...['package.json', 'package-lock.json', 'tsconfig.json', 'asconfig.json', 'LICENSE', 'LICENSES'],
  ...['assembly', 'bin', 'docs/setup.md', 'host', 'qemu-glue', 'runtime', 'scripts', 'wit'],
];

function sourcePackage({ name, version }: Component): Promise<string> {
  const from = { suite: SYSROOT_SUITE, type: 'deb-src' } as const;
  return cachedBuild({
    name: `source-${name}`,
    inputs: version,
    build: (job) => downloadPackages(job, from, [`${name}=${version}`], job.out),
  });
}

await script({ arch: { type: 'string' } }, async ({ values }) => {
  const arch = architecture(values.arch);
  ignoreOwnSources();
  const top = packagePath(`build/${sourcesName(arch)}`);
  rmSync(top, { recursive: true, force: true });
  try {
    for (const path of OUR_SOURCES)
      cpSync(packagePath(path), join(top, 'vlynq', path), { recursive: true });
    for (const { name, tarball } of await programs())
      symlinkSync(tarball, join(top, `${name}.tar.xz`));
    for (const library of await libraries(await ensureSysroot(arch)))
      symlinkSync(await sourcePackage(library), join(top, library.name));
    const members = ['--exclude=.complete', '-C', packagePath('build'), sourcesName(arch)];
    execFileSync('tar', ['-cf', `${top}.tar`, ...TAR_FLAGS, ...members]);
  } finally {
    rmSync(top, { recursive: true, force: true });
  }
  report(`${top}.tar`);
});

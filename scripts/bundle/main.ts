/** `npm run bundle [-- --arch arm64]`: writes the npm package of the finished tools to build/. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ignoreOwnSources } from './components.js';
import { manifest } from './manifest.js';
import { writeNotices } from './notices.js';
import { checkPortable } from './portable.js';
import { architecture, bundleFolder, bundleTarball, report, script, TAR_FLAGS } from './script.js';
import { ensureSysroot } from './sysroot.js';
import { copyTools } from './tools.js';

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
  writeFileSync(join(folder, 'package.json'), manifest(arch));

  // `npm pack` compresses several times more slowly, for a few percent.
  const members = ['--transform=s,^\\.,package,', '-C', folder, '.'];
  execFileSync('tar', ['-czf', `${tarball}.part`, ...TAR_FLAGS, ...members]);
  renameSync(`${tarball}.part`, tarball);
  report(tarball);
});

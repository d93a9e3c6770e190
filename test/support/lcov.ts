import { spawnSync } from 'node:child_process';
import { cachedBuild, ensurePackages } from '../../host/setup/index.js';
import { unpackPackages } from '../../host/setup/sources.js';
import { temporaryFolder } from './cli.js';

/** Debian 12 has lcov 1, which checks little. This one is unpacked and never installed. */
const LCOV = { suite: 'trixie', type: 'deb' } as const;

/** Makes a report of a tracefile with lcov 2. */
export async function genhtml(tracefile: string) {
  await ensurePackages(['libcapture-tiny-perl', 'libdatetime-perl', 'libtimedate-perl']);
  const root = await cachedBuild({
    name: 'lcov',
    inputs: LCOV,
    build: (job) => unpackPackages(job, LCOV, ['lcov'], job.out),
  });
  const args = [`-I${root}/usr/lib/lcov`, `${root}/usr/bin/genhtml`, tracefile];
  return spawnSync('perl', [...args, '-o', temporaryFolder()], { encoding: 'utf8' });
}

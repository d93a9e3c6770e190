/** What users of a system that cannot build or run the tools get to see. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import { execute, VLYNQ, vlynq } from '../../support/cli.js';
import { writeFiles } from '../../support/project.js';
import { sandbox } from './sandbox.js';

const DEMO = packagePath('examples/demo/demo.elf');
const TABLES = ['bench', 'tables', '--clock', '99MHz', '--pins', '4'];

describe('where Node says that the system is not Linux', () => {
  /** No program is on the search path either. */
  const on = (platform: string, ...args: string[]) => {
    const patch = `Object.defineProperty(process, 'platform', { value: '${platform}' })`;
    const words = ['--import', `data:text/javascript,${patch}`, VLYNQ, ...args];
    return execute(process.execPath, words, { env: { PATH: sandbox() } });
  };

  test.each([
    ['darwin', ['run', DEMO], /macOS\. Use the container that .*setup\.md describes\./],
    ['win32', ['cc', 'a.c'], /Windows\. Use the container .*, or WSL\./],
  ])('the only message on %s gives the way forward', async (platform, args, advice) => {
    const { stderr } = await on(platform, ...args);
    expect(stderr).toMatch(/^vlynq: QEMU and the cross compiler need Linux.*\n$/);
    expect(stderr).toMatch(advice);
  });

  test('the link still works', async () => {
    expect(await on('darwin', ...TABLES)).toMatchObject({ status: 0, stderr: '' });
  });
});

test('on a Linux without a Debian mirror, the first message is not that a build has begun', async () => {
  const folder = sandbox();
  writeFiles(folder, { 'bin/apt-get': '#!/bin/sh' });
  expect((await vlynq(['run', DEMO])).stderr).toMatch(
    /^vlynq: this machine has no Debian mirror .*VLYNQ_QEMU_TARBALL.*\nWith a bundle.*\n$/,
  );
  expect(existsSync(join(folder, 'cache'))).toBe(false);
});

test('a user with no home folder is told of VLYNQ_CACHE, which is then enough', async () => {
  const patch = `import os from 'node:os'; import { syncBuiltinESMExports } from 'node:module';
    os.homedir = () => { throw new Error('uv_os_homedir') }; syncBuiltinESMExports();`;
  const args = ['--import', `data:text/javascript,${patch}`, VLYNQ, 'prune', '--dry-run'];
  const prune = (VLYNQ_CACHE: string) =>
    execute(process.execPath, args, { env: { VLYNQ_CACHE, XDG_CACHE_HOME: '' } });
  expect((await prune('')).stderr).toMatch(/^vlynq: .*no home folder.*set VLYNQ_CACHE\n$/);
  expect(await prune(sandbox())).toMatchObject({ status: 0, stderr: '' });
});

test('a limit on address space is named, and the way round it works', async () => {
  const args = ['-c', 'ulimit -v 4194304 && exec "$@"', 'sh', process.execPath, VLYNQ, ...TABLES];
  const { stderr } = await execute('sh', args);
  expect(stderr).toMatch(/^vlynq: .*address space.*`ulimit -v` allows 4\.0 GiB.*\n$/);
  const env = { NODE_OPTIONS: /NODE_OPTIONS=([\w-]+)/.exec(stderr)?.[1] };
  expect(await execute('sh', args, { env })).toMatchObject({ status: 0, stderr: '' });
});

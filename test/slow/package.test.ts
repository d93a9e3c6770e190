/** The ways in which users get the project. Each shares the cache, and so the QEMU, of the tests. */
import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/paths.js';
import { copyCheckout } from '../../scripts/bundle/checkout.js';
import { manifest } from '../../scripts/bundle/manifest.js';
import { execute, temporaryFolder, vlynq } from '../support/cli.js';

const ROOT = packagePath('');
const DEMO = 'examples/demo/demo.elf';

/** `npm test` passes its own project down in the environment, and its tools in PATH. */
const env = {
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^npm_(package|lifecycle|config_(local_)?prefix)/.test(name))
      .map((name) => [name, undefined]),
  ),
  PATH: process.env.PATH?.replace(/[^:]*node_modules\/\.bin:/g, ''),
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
};

async function succeed(cwd: string, command: string, ...args: string[]) {
  const outcome = await execute(command, args, { cwd, env });
  expect(outcome.status, outcome.stdout + outcome.stderr).toBe(0);
  return outcome;
}

async function demoOutput(): Promise<string> {
  const { status, stdout } = await vlynq(['run', packagePath(DEMO)]);
  expect([status, stdout]).toEqual([0, expect.stringContaining('Mbit/s')]);
  return stdout;
}

async function tryPackage(specifier: string): Promise<void> {
  const project = temporaryFolder();
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  await succeed(project, 'npm', 'install', specifier);
  expect(readdirSync(join(project, 'node_modules'))).not.toContain('assemblyscript');
  const installed = (...args: string[]) => succeed(project, 'node_modules/.bin/vlynq', ...args);

  // A file of qemu-glue/ that the package lacked would make it announce a build of its own.
  expect(await installed('run', `node_modules/vlynq/${DEMO}`)).toEqual({
    status: 0,
    stdout: await demoOutput(),
    stderr: '',
  });

  writeFileSync(
    join(project, 'a.c'),
    '#include <c6452.h>\n#include <stdio.h>\nint main(void) { printf("%lx", VLYNQ->REVID); }',
  );
  await installed('cc', '-O2', 'a.c', '-o', 'a.elf');
  expect((await installed('run', 'a.elf')).stdout).toBe('10206');

  const script = "import { Link } from 'vlynq'; console.log(new Link().near.readReg(0))";
  const library = await succeed(project, process.execPath, '--input-type=module', '-e', script);
  expect(Number(library.stdout)).toBe(0x10206);
}

test('the tarball from `npm pack` works outside the checkout', async () => {
  const folder = temporaryFolder();
  await succeed(ROOT, 'npm', 'pack', '--pack-destination', folder);
  await tryPackage(join(folder, readdirSync(folder)[0]));
});

test("our part of a bundle's source archive builds, and describes the same bundle", async () => {
  const folder = temporaryFolder();
  copyCheckout(folder);
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  await succeed(folder, 'npm', 'run', 'build');
  const script = `import './scripts/bundle/notices.js'; import './scripts/bundle/tools.js';
    import { manifest } from './scripts/bundle/manifest.js';
    process.stdout.write(manifest('x64'));`;
  writeFileSync(join(folder, 'show.ts'), script);
  expect((await succeed(folder, 'node_modules/.bin/jiti', 'show.ts')).stdout).toBe(manifest('x64'));
});

/** A repository whose one commit is the checkout as it is now, without what git ignores. */
async function snapshot(): Promise<string> {
  const folder = temporaryFolder();
  const git = (...args: string[]) => succeed(folder, 'git', ...args);
  await git('init', '--quiet');
  await git(`--work-tree=${ROOT}`, 'add', '--all');
  await git('-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m', 'Snapshot');
  return folder;
}

test('the package installs from a git URL', async () => {
  await tryPackage(`git+${pathToFileURL(await snapshot())}`);
});

test('`npm start` is enough in a bare clone, even twice at once', async () => {
  const clone = temporaryFolder();
  await succeed(clone, 'git', 'clone', await snapshot(), '.');
  const start = () => succeed(clone, 'npm', 'start', '--silent');
  const stdout = await demoOutput();
  const both = await Promise.all([start(), start()]);
  expect(both.map((outcome) => outcome.stdout)).toEqual([stdout, stdout]);
  expect(await start()).toEqual({ status: 0, stdout, stderr: '' });
  expect((await succeed(clone, 'git', 'status', '--porcelain')).stdout).toBe('');
});

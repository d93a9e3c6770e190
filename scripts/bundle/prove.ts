/**
 * `npm run bundle:prove [-- --debian 11]`: goes from the two tarballs to the README's passing test
 * in bare Debian roots, as an ordinary user with no network, and prints how long that took.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { VlynqError } from '../../host/errors.js';
import { packagePath } from '../../host/paths.js';
import { bundleName } from '../../host/setup/bundle.js';
import { cachedBuild } from '../../host/setup/job.js';
import { ensureRoot, enter, SUITES, USER_ID } from './roots.js';
import { architecture, PACKAGE, requireTarball, script, VERSION } from './script.js';

const LIMIT_SECONDS = 30;
const PROJECT = 'my firmware';

/** The timed part. npm's cache has vlynq's few dependencies, in place of the network. */
const INSTALL = 'npm install --offline --no-audit --no-fund -D ../*.tgz';
const TEST = `chmod -R a-w node_modules/${bundleName()} && npx vitest run`;

/** The other tools, each with what it must print. */
const CHECKS: readonly (readonly [string, RegExp])[] = [
  ['npx vlynq cc -O2 -g main.c -o a.elf && npx vlynq objdump -d a.elf', /<main>:/],
  ['npx vlynq test a.elf --peer sensor.ts --coverage a.info && cat a.info', /^DA:\d+,1/m],
  ['"$(npx vlynq setup --gdb | tail -1)" -batch -ex "info line main" a.elf', /of "main.c" starts/],
];
/** An entry of the cache that was built. The front end is only a shell script. */
const BUILD = /^(?!front-end-).*-[0-9a-f]{12}$/;

/** A home folder with an empty project, vitest in it, and npm's cache. */
function ensureHome(): Promise<string> {
  return cachedBuild({
    name: 'proof-home',
    inputs: PACKAGE.dependencies,
    async build(job) {
      const install = async (cwd: string, manifest: object): Promise<void> => {
        fs.mkdirSync(cwd, { recursive: true });
        fs.writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
        const flags = ['--no-audit', '--no-fund', '--prefix=.', `--cache=${job.out}/.npm`];
        await job.run('npm', ['install', ...flags], { cwd });
      };
      await install(join(job.out, PROJECT), { type: 'module', devDependencies: { vitest: '4' } });
      await install(job.work, { dependencies: PACKAGE.dependencies });
    },
  });
}

/** The blocks that begin with a file's name in a comment. */
function writeReadmeFiles(folder: string): void {
  const blocks = /^```(?:c|ts)\n((?:\/\/|\/\*) ([\w.-]+\.(?:c|ts))\b[^]*?)^```$/gm;
  const readme = fs.readFileSync(packagePath('README.md'), 'utf8');
  for (const [, text = '', name = ''] of readme.matchAll(blocks))
    fs.writeFileSync(join(folder, name), text);
}

interface Result {
  readonly output: string;
  readonly seconds: number;
  readonly cpuSeconds: number;
}

function runAsUser(root: string, home: string, line: string): Result {
  // npm's cache is keyed by the registry's address.
  const registry = execFileSync('npm', ['config', 'get', 'registry']).toString().trim();
  const timed = `cd ~/'${PROJECT}' && TIMEFORMAT='%R %U %S' && time { ${line}; } 2>&1`;
  const command = [`npm_config_registry=${registry}`, 'bash', '-c', timed];
  const options = { encoding: 'utf8', maxBuffer: 64 << 20, timeout: 600_000 } as const;
  const { status, stdout, stderr } = spawnSync('unshare', enter(root, home, command), options);
  if (status !== 0) throw new VlynqError(`in ${root}, \`${line}\` failed:\n${stdout}${stderr}`);
  const [seconds = NaN, user = NaN, system = NaN] = stderr
    .trim()
    .split(/\s+/)
    .slice(-3)
    .map(Number);
  return { output: stdout, seconds, cpuSeconds: user + system };
}

/** Gives a row of the table, and whether it is within the limit. */
async function prove(suite: string, tarballs: readonly string[]): Promise<[string[], boolean]> {
  const [root, template] = [await ensureRoot(suite), await ensureHome()];
  const home = fs.mkdtempSync(join(tmpdir(), 'vlynq-home-'));
  try {
    execFileSync('cp', ['-a', `${template}/.`, ...tarballs, home]);
    writeReadmeFiles(join(home, PROJECT));
    execFileSync('chown', ['-R', `${USER_ID}:${USER_ID}`, home]);
    const expect = (line: string, pattern: RegExp): Result => {
      const result = runAsUser(root, home, line);
      if (pattern.test(result.output)) return result;
      throw new VlynqError(`in ${root}, \`${line}\` did not print ${pattern}:\n${result.output}`);
    };
    const glibc = expect('! command -v cc make python3 cargo && getconf GNU_LIBC_VERSION', /glibc/);
    const install = expect(INSTALL, /added \d+ packages/);
    const test = expect(TEST, /Tests +\d+ passed/);
    for (const [line, pattern] of CHECKS) expect(line, pattern);
    const built = fs.readdirSync(join(home, '.cache/vlynq')).filter((n) => BUILD.test(n));
    if (built.length > 0) throw new VlynqError(`in ${root}, vlynq built ${built.join(', ')}`);

    const total = install.seconds + test.seconds;
    const times = [install.seconds, test.seconds, total, install.cpuSeconds + test.cpuSeconds];
    const row = [glibc.output.trim(), ...times.map((time) => `${time.toFixed(1)} s`)];
    return [row, total < LIMIT_SECONDS];
  } finally {
    fs.rmSync(home, { recursive: true, force: true });
  }
}

await script({ debian: { type: 'string', multiple: true } }, async ({ values }) => {
  const unknown = values.debian?.find((number) => !Object.hasOwn(SUITES, number));
  if (unknown !== undefined)
    throw new VlynqError(`--debian takes ${Object.keys(SUITES).join(', ')}, not ${unknown}`);
  const tarballs = [packagePath(`build/vlynq-${VERSION}.tgz`), requireTarball(architecture())];
  execFileSync('npm', ['pack', '--silent', '--pack-destination=build'], { cwd: packagePath('') });

  const print = (cells: string[]): void => console.log(cells.map((c) => c.padEnd(12)).join(''));
  console.log(tarballs.map((path) => basename(path)).join(' and '));
  print(['System', 'C library', 'Install', 'Test', 'Together', 'CPU time']);
  for (const [number, suite] of Object.entries(SUITES)) {
    if (values.debian?.includes(number) === false) continue;
    const [row, inTime] = await prove(suite, tarballs);
    print([`Debian ${number}`, ...row, inTime ? '' : `over the limit of ${LIMIT_SECONDS} s`]);
    if (!inTime) process.exitCode = 1;
  }
});

/**
 * Sources from Debian's archive. apt runs with a state of its own in the cache, on the machine's
 * mirror and keyring: other suites are in reach, signatures are checked, and no root is needed.
 */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { VlynqError } from '../errors.js';
import { cachePath, fileIdentity, setting } from './cache.js';
import { cachedBuild, type Job } from './job.js';
import { withLock } from './lock.js';

const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** Where to get one program's source. A suite fixes the series; point releases come and go. */
export interface Source {
  /** The user's own tarball is named by `VLYNQ_<NAME>_TARBALL`. */
  readonly name: string;
  readonly suite: string;
  /** `deb-src`: a source package's upstream tarball. `deb`: the tarball in a `*-source` package. */
  readonly type: 'deb' | 'deb-src';
  readonly package: string;
}

const tarballVariable = (name: string): string => `VLYNQ_${name.toUpperCase()}_TARBALL`;

/** The user's own tarball for this source, if they named one. */
function ownTarball(source: Source): string | undefined {
  const variable = tarballVariable(source.name);
  const path = setting(variable);
  if (path === undefined) return undefined;
  if (existsSync(path) && statSync(path).isFile()) return resolve(path);
  throw new VlynqError(`${variable} names ${path}, which is not a file`);
}

/** What a recipe that uses this source lists among its inputs. */
export function sourceIdentity(source: Source): unknown {
  const own = ownTarball(source);
  return own === undefined ? source : fileIdentity(own);
}

/** The Debian mirror that this machine uses. */
function debianMirror(): string | undefined {
  const chosen = setting('VLYNQ_DEBIAN_MIRROR');
  if (chosen !== undefined) return chosen;
  const targets = (...filter: string[]): string[] => {
    const args = ['indextargets', '--format', '$(RELEASE) $(REPO_URI)', ...filter];
    return (spawnSync('apt-get', args, { encoding: 'utf8' }).stdout ?? '').split('\n');
  };
  // Before the first `apt-get update`, only a suite's name tells that a source is Debian's.
  const line =
    targets('Label: Debian').find(Boolean) ??
    targets('--no-release-info').find((target) => /^(bookworm|trixie|(old)?stable) /.test(target));
  return line?.split(' ')[1];
}

/** Downloads packages of one suite into the folder `into`. */
export async function downloadPackages(
  job: Job,
  from: Pick<Source, 'suite' | 'type'> & { readonly name?: string },
  packages: readonly string[],
  into: string,
): Promise<void> {
  const mirror = debianMirror();
  if (mirror === undefined) {
    const remedy = from.name ? `set ${tarballVariable(from.name)} to its source, or ` : '';
    throw new VlynqError(
      `this machine has no Debian mirror to get ${packages.join(' and ')} from: ` +
        `${remedy}set VLYNQ_DEBIAN_MIRROR`,
    );
  }
  const name = `${from.suite}-${from.type}`;
  const state = cachePath('apt', name);
  const options = Object.entries({
    'Dir::Etc::sourcelist': join(state, 'sources.list'),
    'Dir::Etc::sourceparts': '-',
    'Dir::Etc::preferences': '-',
    'Dir::Etc::preferencesparts': '-',
    'Dir::State::lists': join(state, 'lists'),
    'Dir::State::status': '/dev/null',
    'Dir::Cache': state,
    'APT::Default-Release': '',
    'APT::Sandbox::User': 'root',
    'Acquire::Languages': 'none',
    'Acquire::Retries': '3',
  }).flatMap(([key, value]) => ['-o', `${key}=${value}`]);
  const fetch = from.type === 'deb' ? ['download'] : ['source', '--only-source', '--download-only'];
  await withLock(`apt-${name}`, async () => {
    mkdirSync(join(state, 'lists', 'partial'), { recursive: true });
    const line = `${from.type} [signed-by=${KEYRING}] ${mirror} ${from.suite} main\n`;
    writeFileSync(join(state, 'sources.list'), line);
    await job.run('apt-get', [...options, 'update', '--error-on=any']);
    await job.run('apt-get', [...options, ...fetch, ...packages], { cwd: into });
  });
}

/** The largest match, since a package may hold the tarballs of add-ons too. */
function findFile(folder: string, pattern: RegExp): string {
  const [path] = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name))
    .sort((a, b) => statSync(b).size - statSync(a).size);
  if (path === undefined) throw new VlynqError(`${folder} has no file that matches ${pattern}`);
  return path;
}

/** The path of the source's tarball: the user's own, or Debian's, downloaded on first need. */
export async function sourceTarball(source: Source): Promise<string> {
  const own = ownTarball(source);
  if (own !== undefined) return own;
  const folder = await cachedBuild({
    name: `source-${source.name}`,
    inputs: source,
    async build(job) {
      const download = await job.freshFolder('download');
      await downloadPackages(job, source, [source.package], download);
      if (source.type === 'deb')
        await job.run('dpkg', ['-x', findFile(download, /\.deb$/), download]);
      const pattern = source.type === 'deb' ? /^usr\/src\/.*\.tar\.\w+$/ : /\.orig\.tar\.\w+$/;
      await job.run('mv', [findFile(download, pattern), join(job.out, 'source.tar')]);
    },
  });
  return join(folder, 'source.tar');
}

/**
 * Unpacks a source once in the job's work folder and gives its path. `tarArgs` can pick or
 * exclude members.
 */
export async function unpackSource(
  job: Job,
  source: Source,
  tarArgs: readonly string[] = [],
): Promise<string> {
  await job.once(`fetching and unpacking ${source.name}`, async () => {
    const tarball = await sourceTarball(source);
    const cwd = await job.freshFolder(source.name);
    const flags = ['--strip-components=1', '--no-same-owner', '--wildcards'];
    await job.run('tar', ['-xf', tarball, ...flags, ...tarArgs], { cwd });
  });
  return join(job.work, source.name);
}

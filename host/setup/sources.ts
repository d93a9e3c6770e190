/**
 * Sources from Debian's archive. apt runs with a state of its own in the cache, on the machine's
 * mirror and keyring: other suites are in reach, signatures are checked, and no root is needed.
 */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { VlynqError } from '../errors.js';
import { cachePath, fileIdentity, setting } from './cache.js';
import { cachedBuild, finishedBuild, type Job, type Recipe } from './job.js';
import { withLock } from './lock.js';
import { ensurePackages } from './packages.js';

const ARCHIVE = 'http://archive.debian.org/debian';
/** The second has the keys of releases that are past their end of life. */
const KEYRINGS = ['keyring', 'removed-keys'].map(
  (name) => `/usr/share/keyrings/debian-archive-${name}.gpg`,
);

/** Where to get one program's source. A suite fixes the series; point releases come and go. */
export interface Source {
  /** The user's own tarball is named by `VLYNQ_<NAME>_TARBALL`. */
  readonly name: string;
  readonly suite: string;
  /** `deb-src`: a source package's upstream tarball. `deb`: the tarball in a `*-source` package. */
  readonly type: 'deb' | 'deb-src';
  readonly package: string;
}

export const tarballVariable = (name: string): string => `VLYNQ_${name.toUpperCase()}_TARBALL`;

/** The user's own tarball for this source, if they named one. */
export function ownTarball(source: Source): string | undefined {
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

/** A part of Debian. With `name`, a failure tells of that source's `VLYNQ_<NAME>_TARBALL`. */
type Origin = Pick<Source, 'suite' | 'type'> & { readonly name?: string; readonly arch?: string };

function remedy({ name }: Origin, variables: string): string {
  return `${name ? `set ${tarballVariable(name)} to its source, or ` : ''}set ${variables}`;
}

function requireMirror(from: Origin, packages: readonly string[], alternative?: string): string {
  const mirror = debianMirror();
  if (mirror !== undefined) return mirror;
  throw new VlynqError(
    `this machine has no Debian mirror to get ${packages.join(' and ')} from: ` +
      remedy(from, 'VLYNQ_DEBIAN_MIRROR') +
      (alternative ? `.\n${alternative}` : ''),
  );
}

/** The files with Debian's keys, as apt's `signed-by` takes them. Ubuntu has them as a package. */
async function ensureKeyrings(): Promise<string> {
  const own = setting('VLYNQ_DEBIAN_KEYRING');
  if (own !== undefined) {
    if (existsSync(own) && statSync(own).isFile()) return resolve(own);
    throw new VlynqError(`VLYNQ_DEBIAN_KEYRING names ${own}, which is not a file`);
  }
  const alternative = "Or set VLYNQ_DEBIAN_KEYRING to a file with the keys of Debian's archive";
  await ensurePackages(['debian-archive-keyring'], alternative);
  const present = KEYRINGS.filter((path) => existsSync(path));
  if (present.length > 0) return present.join();
  throw new VlynqError(
    `there is no ${KEYRINGS[0]}: install debian-archive-keyring. ${alternative}`,
  );
}

function aptOptions(state: string, arch: string | undefined): string[] {
  return Object.entries({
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
    // `--error-on=any`, which the apt of Ubuntu 20.04 would refuse.
    'APT::Update::Error-Mode': 'any',
    ...(arch && { 'APT::Architecture': arch, 'APT::Architectures': arch }),
  }).flatMap(([key, value]) => ['-o', `${key}=${value}`]);
}

/** The mirror, and Debian's archive of old releases, where a suite goes at the end of its life. */
export function debianServers(from: Origin, packages: readonly string[]): [string, string] {
  return [requireMirror(from, packages), setting('VLYNQ_DEBIAN_ARCHIVE') ?? ARCHIVE];
}

/** Downloads packages of one suite into the folder `into`, which then holds nothing else. */
export async function downloadPackages(
  job: Job,
  from: Origin,
  packages: readonly string[],
  into: string,
): Promise<void> {
  const [mirror, archive] = debianServers(from, packages);
  const places = [
    { url: mirror, options: '' },
    { url: archive, options: ' check-valid-until=no' },
  ];
  const keyrings = await ensureKeyrings();
  const name = [from.suite, from.type, from.arch].filter(Boolean).join('-');
  const state = cachePath('apt', name);
  const apt = aptOptions(state, from.arch);
  const fetch = from.type === 'deb' ? ['download'] : ['source', '--only-source', '--download-only'];
  await withLock(`apt-${name}`, async () => {
    mkdirSync(join(state, 'lists', 'partial'), { recursive: true });
    let failure = '';
    for (const { url, options } of places) {
      const line = `${from.type} [signed-by=${keyrings}${options}] ${url} ${from.suite} main\n`;
      writeFileSync(join(state, 'sources.list'), line);
      // A failed attempt may have left some files, of versions that this server does not have.
      rmSync(into, { recursive: true, force: true });
      mkdirSync(into, { recursive: true });
      try {
        await job.run('apt-get', [...apt, 'update']);
        return await job.run('apt-get', [...apt, ...fetch, ...packages], { cwd: into });
      } catch (error) {
        if (!(error instanceof VlynqError)) throw error;
        // The mirror's answer says more than the archive's, which lacks every current suite.
        failure ||= error.message;
      }
    }
    const variables = /NO_PUBKEY|Missing key/.test(failure)
      ? `VLYNQ_DEBIAN_KEYRING to a keyring with the keys of ${from.suite}`
      : `VLYNQ_DEBIAN_MIRROR or VLYNQ_DEBIAN_ARCHIVE to a server that has ${from.suite}`;
    throw new VlynqError(
      `cannot get ${packages.join(' and ')} of Debian's ${from.suite} from the mirror or from ` +
        `Debian's archive: ${remedy(from, variables)}.\n${failure}`,
    );
  });
}

/** Unpacks binary packages into the folder `into`, and leaves their files in `debs`. */
export async function unpackPackages(
  job: Job,
  from: Omit<Origin, 'type'>,
  packages: readonly string[],
  into: string,
  debs: string = join(job.work, 'debs'),
): Promise<void> {
  await downloadPackages(job, { ...from, type: 'deb' }, packages, debs);
  for (const deb of readdirSync(debs)) await job.run('dpkg', ['-x', join(debs, deb), into]);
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

function downloadRecipe(source: Source): Recipe {
  return {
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
  };
}

/** The path of the source's tarball: the user's own, or Debian's, downloaded on first need. */
export async function sourceTarball(source: Source): Promise<string> {
  return ownTarball(source) ?? join(await cachedBuild(downloadRecipe(source)), 'source.tar');
}

/**
 * A recipe's `prepare`: these sources must be within reach, and these packages installed.
 * A failure tells of the `alternative` to building.
 */
export async function prepareBuild(
  sources: readonly Source[],
  packages: readonly string[],
  alternative?: string,
): Promise<void> {
  for (const source of sources) {
    if (!ownTarball(source) && !finishedBuild(downloadRecipe(source)))
      requireMirror(source, [source.package], alternative);
  }
  await ensurePackages(packages, alternative);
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
    if (!ownTarball(source)) await ensurePackages(['xz-utils']);
    const tarball = await sourceTarball(source);
    const cwd = await job.freshFolder(source.name);
    const flags = ['--strip-components=1', '--no-same-owner', '--wildcards'];
    await job.run('tar', ['-xf', tarball, ...flags, ...tarArgs], { cwd });
  });
  return join(job.work, source.name);
}

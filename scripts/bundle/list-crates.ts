/** `npm run bundle:crates`: writes crates.tsv again, for a new Wasmtime. Only this needs cargo. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { VlynqError } from '../../host/errors.js';
import { listFiles } from '../../host/setup/cache.js';
import { WASMTIME_VERSION } from '../../host/setup/wasmtime.js';
import { CRATE_LIST } from './crates.js';
import { script } from './script.js';
import { ARCHITECTURES } from './sysroot.js';

/** It is published with the Cargo.lock of Wasmtime's release. */
const C_API = 'wasmtime-c-api-impl';

/** These carry the work of others under a licence that their manifests leave out. */
const ALSO: Partial<Record<string, string>> = {
  'regex-syntax': 'Unicode-DFS-2016',
  'zstd-sys': 'BSD-3-Clause',
};

interface Package {
  readonly name: string;
  readonly version: string;
  readonly license: string;
  readonly manifest_path: string;
}

function cargo(manifest: string, ...args: string[]): string {
  const options = { encoding: 'utf8', maxBuffer: 2 ** 26 } as const;
  try {
    return execFileSync('cargo', [...args, '--manifest-path', manifest], options);
  } catch (error) {
    const cause = (error as Error).message.split('\n')[0];
    throw new VlynqError(`this needs a cargo as new as Wasmtime ${WASMTIME_VERSION}: ${cause}`);
  }
}

function packages(manifest: string, ...flags: string[]): Package[] {
  const json = cargo(manifest, 'metadata', '--format-version=1', ...flags);
  return (JSON.parse(json) as { packages: Package[] }).packages;
}

/** Has cargo download the C API's crate, as the dependency of an empty one. */
function fetchCApi(): string {
  const folder = mkdtempSync(join(tmpdir(), 'vlynq-crates-'));
  try {
    const manifest = join(folder, 'Cargo.toml');
    const own = '[package]\nname = "empty"\nedition = "2021"\n[lib]\npath = "lib.rs"';
    writeFileSync(manifest, `${own}\n[dependencies]\n${C_API} = "=${WASMTIME_VERSION}"\n`);
    const path = packages(manifest).find(({ name }) => name === C_API)?.manifest_path;
    if (path === undefined) throw new Error(`cargo did not list ${C_API}`);
    return path;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function copyrights(folder: string): string[] {
  const lines = listFiles(folder)
    .filter((file) => /^(licen[cs]e|copying|copyright|notice)/i.test(basename(file)))
    .flatMap((file) => readFileSync(join(folder, file), 'utf8').split('\n'))
    .map((line) =>
      line
        .replace(/^\W+|\s+or$/g, '')
        .replace(/\s+/g, ' ')
        .trim(),
    )
    .filter((line) => /^Copyright [(©\dA-Z]/.test(line))
    // The GPL's text has a notice of its own, and a blank one.
    .filter((line) => !/<year>|Free Software Foundation/.test(line));
  return [...new Set(lines)];
}

function row({ name, version, license, manifest_path }: Package): string {
  // Older manifests write OR as a slash.
  const declared = license.replace(/ ?\/ ?/g, ' OR ');
  const terms = ALSO[name] ? `(${declared}) AND ${ALSO[name]}` : declared;
  return `${[name, version, terms, ...copyrights(dirname(manifest_path))].join('\t')}\n`;
}

await script({}, () => {
  const manifest = fetchCApi();
  const flags = ['--locked', '--all-features'];
  const targets = Object.values(ARCHITECTURES).map(
    ({ cpu }) => `--target=${cpu}-unknown-linux-gnu`,
  );
  const edges = ['--edges=normal,no-proc-macro', '--prefix=none'];
  const linked = new Set(
    cargo(manifest, 'tree', ...flags, ...targets, ...edges).match(/^\S+ v\S+/gm),
  );
  const crates = packages(manifest, ...flags).filter((p) => linked.has(`${p.name} v${p.version}`));
  writeFileSync(CRATE_LIST, crates.map(row).join(''));
  console.log(`${CRATE_LIST} lists ${crates.length} crates`);
});

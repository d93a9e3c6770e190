/** The notices of the Rust crates inside libwasmtime.so, which Wasmtime's wheel leaves out. */
import { readFileSync } from 'node:fs';
import licences from 'spdx-license-list/full.js';
import { VlynqError } from '../../host/errors.js';
import { packagePath } from '../../host/paths.js';

/** Written by list-crates.ts. It is committed so that making a bundle takes no cargo. */
export const CRATE_LIST = packagePath('scripts/bundle/crates.tsv');

export interface Crate {
  readonly name: string;
  readonly version: string;
  /** An SPDX expression. */
  readonly terms: string;
  readonly copyrights: readonly string[];
}

export function readCrates(): Crate[] {
  const lines = readFileSync(CRATE_LIST, 'utf8').trimEnd().split('\n');
  return lines.map((line) => {
    const [name = '', version = '', terms = '', ...copyrights] = line.split('\t');
    return { name, version, terms, copyrights };
  });
}

/** A crate that can panic leaves its folder's name in the library, which shows a stale list. */
export function checkCrates(library: string, crates: readonly Crate[]): void {
  const paths = /(?<=registry\/src\/[\w.-]+\/)[\w.+-]+(?=\/)/g;
  const found = new Set(readFileSync(library, 'latin1').match(paths));
  if (found.size === 0) throw new VlynqError(`cannot tell which crates ${library} holds`);
  for (const { name, version } of crates) found.delete(`${name}-${version}`);
  if (found.size === 0) return;
  throw new VlynqError(
    `${CRATE_LIST} lacks ${[...found].join(', ')}: run \`npm run bundle:crates\``,
  );
}

function licenceText(id: string): string {
  const text = licences[id]?.licenseText;
  if (text === undefined) throw new VlynqError(`${id} in ${CRATE_LIST} is no SPDX licence`);
  // A standard text has a blank for the holder, or the name of the first to use it.
  return text.replace(/^Copyright (\(c\)|©) .*\n/gm, '');
}

/** The files for the bundle's `licences/wasmtime/`, by name. */
export function crateNotices(crates: readonly Crate[]): Record<string, string> {
  const entries = crates.map(({ name, version, terms, copyrights }) =>
    [`${name} ${version}: ${terms}`, ...copyrights].join('\n    '),
  );
  const heading = `libwasmtime.so holds Rust's standard library (MIT OR Apache-2.0) and these crates.
The licences are in this folder, and the LLVM exception is at the end of LICENSE.`;
  // The words of an expression that are neither an operator nor an exception.
  const ids = crates.flatMap(({ terms }) =>
    terms.split(/ WITH [\w.-]+|\b(?:AND|OR)\b|[ ()]/).filter(Boolean),
  );
  return {
    CRATES: `${heading}\n\n${entries.join('\n')}\n`,
    ...Object.fromEntries([...new Set(ids)].map((id) => [`${id}.txt`, licenceText(id)])),
  };
}

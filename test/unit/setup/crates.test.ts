/** The notices of the Rust crates that a bundle's Wasmtime holds. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WASMTIME_VERSION } from '../../../host/setup/wasmtime.js';
import { checkCrates, crateNotices, readCrates } from '../../../scripts/bundle/crates.js';
import { temporaryFolder } from '../../support/cli.js';
import { writeFiles } from '../../support/project.js';

const crate = (name: string, version: string, terms: string, ...copyrights: string[]) => ({
  name,
  version,
  terms,
  copyrights,
});

test('the list is that of the Wasmtime in use, and each of its licences has a text', () => {
  const crates = readCrates();
  expect(crates.find(({ name }) => name === 'wasmtime')?.version).toBe(WASMTIME_VERSION);
  expect(crateNotices(crates)['Unicode-3.0.txt']).toContain('UNICODE LICENSE V3');
});

test('the notices name each holder, and a standard text names none', () => {
  const { CRATES, ...texts } = crateNotices([
    crate('a', '1.0.0', '(MIT OR Apache-2.0 WITH LLVM-exception) AND ISC', 'Copyright 2015 A'),
  ]);
  expect(CRATES).toMatch(/^a 1\.0\.0: \(MIT .*\n +Copyright 2015 A$/m);
  expect(Object.keys(texts)).toEqual(['MIT.txt', 'Apache-2.0.txt', 'ISC.txt']);
  expect(texts['ISC.txt']).toContain('Permission to use, copy, modify');
  expect(texts['ISC.txt']).not.toMatch(/^Copyright/m);
  expect(() => crateNotices([crate('a', '1.0.0', 'Ours-1.0')])).toThrow(/Ours-1.0 .* no SPDX/);
});

test('a library with a crate that is not listed, or with no sign of any, is refused', () => {
  const folder = temporaryFolder();
  const path = (name: string) => `\0/cargo/registry/src/index-0123/${name}/src/lib.rs`;
  writeFiles(folder, { known: path('a-1.0.0+z.1'), newer: path('a-1.1.0'), stripped: '\0' });
  const check = (file: string) => () =>
    checkCrates(join(folder, file), [crate('a', '1.0.0+z.1', 'MIT')]);
  expect(check('known')).not.toThrow();
  expect(check('newer')).toThrow('lacks a-1.1.0: run `npm run bundle:crates`');
  expect(check('stripped')).toThrow('cannot tell which crates');
});

import { delimiter, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../../support/cli.js';

/** Gives the test a folder with an empty cache in it, and a `bin` whose programs come first. */
export function sandbox(): string {
  const folder = temporaryFolder();
  for (const name of Object.keys(process.env))
    if (/^(VLYNQ|WASMTIME)_/.test(name)) vi.stubEnv(name, undefined);
  vi.stubEnv('VLYNQ_BUNDLE', 'none');
  // A download that a test makes fail must not go on to Debian's own archive.
  vi.stubEnv('VLYNQ_DEBIAN_ARCHIVE', `file:${folder}`);
  vi.stubEnv('VLYNQ_CACHE', join(folder, 'cache'));
  vi.stubEnv('PATH', join(folder, 'bin') + delimiter + process.env.PATH);
  vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  });
  return folder;
}

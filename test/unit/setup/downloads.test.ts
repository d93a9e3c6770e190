/** Fetching from Debian and from PyPI, with scripts in place of apt and pip. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { type Source, sourceTarball } from '../../../host/setup/sources.js';
import { ensureWasmtime } from '../../../host/setup/wasmtime.js';
import { writeFiles } from '../../support/project.js';
import { sandbox } from './sandbox.js';

const TOY: Source = { name: 'toy', suite: 'bullseye', type: 'deb-src', package: 'toy' };

/** An apt that downloads its own line of sources.list, after running `script`. */
function prepare(script: string): string {
  const folder = sandbox();
  writeFiles(folder, {
    'bin/apt-get': `#!/bin/sh
      line=$(cat "\${2#*=}")
      ${script}
      case "$*" in *--download-only*) echo "$line" > toy.orig.tar.xz; esac`,
    'keys.gpg': '',
  });
  vi.stubEnv('VLYNQ_DEBIAN_MIRROR', 'file:/mirror');
  vi.stubEnv('VLYNQ_DEBIAN_ARCHIVE', 'file:/archive');
  vi.stubEnv('VLYNQ_DEBIAN_KEYRING', join(folder, 'keys.gpg'));
  return folder;
}

test.each([
  ['has it', '', '] file:/mirror'],
  ['lacks the suite', '*update*/mirror*', ' check-valid-until=no] file:/archive'],
  ['lacks the file', '*--download-only*/mirror*', ' check-valid-until=no] file:/archive'],
])('the archive serves only in need: the mirror %s', async (_, failing, place) => {
  const folder = prepare(failing && `case "$* $line" in ${failing}) exit 100; esac`);
  expect(readFileSync(await sourceTarball(TOY), 'utf8')).toBe(
    `deb-src [signed-by=${folder}/keys.gpg${place} bullseye main\n`,
  );
});

test('what the mirror gave before it failed is not mixed with what the archive gives', async () => {
  const larger = 'head -c 999 /dev/zero > old.orig.tar.gz';
  prepare(`case "$* $line" in *--download-only*/mirror*) ${larger}; exit 100; esac`);
  expect(readFileSync(await sourceTarball(TOY), 'utf8')).toContain('file:/archive');
});

test.each([
  ['404 Not Found', 'VLYNQ_DEBIAN_MIRROR or VLYNQ_DEBIAN_ARCHIVE'],
  ['NO_PUBKEY 0123', 'VLYNQ_DEBIAN_KEYRING'],
])('when both answer %s, the first line names the way round', async (answer, variables) => {
  prepare(`echo E: ${answer}; exit 100`);
  await expect(sourceTarball(TOY)).rejects.toThrow(
    new RegExp(`^cannot get toy .*VLYNQ_TOY_TARBALL.*${variables}[^]*E: ${answer}`),
  );
});

test("a system without Debian's keys is told of the package and of the variable", async () => {
  const folder = prepare('');
  vi.stubEnv('VLYNQ_DEBIAN_KEYRING', folder);
  await expect(sourceTarball(TOY)).rejects.toThrow(`names ${folder}, which is not a file`);
  vi.stubEnv('VLYNQ_DEBIAN_KEYRING', undefined);
  writeFiles(folder, { 'bin/dpkg-query': '#!/bin/sh' });
  vi.spyOn(process, 'getuid').mockReturnValue(1000);
  await expect(sourceTarball(TOY)).rejects.toThrow(
    /install debian-archive-keyring\nOr set VLYNQ_DEBIAN_KEYRING/,
  );
});

test.each([
  ['x64', 'exit 1', 'pip cannot get Wasmtime'],
  ['x64', 'touch wasmtime-${7#*==}-py3-none-${6#*=}.whl', 'is not the published file'],
  ['s390x', '', 'no ready-made Wasmtime for s390x'],
])('a failure to get Wasmtime names WASMTIME_DIR: %s, %s', async (arch, script, cause) => {
  writeFiles(sandbox(), { 'bin/python3': `#!/bin/sh\n${script}` });
  await expect(ensureWasmtime(arch)).rejects.toThrow(new RegExp(`${cause}.*set WASMTIME_DIR`));
});

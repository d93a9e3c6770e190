/** Writes a profile in the format that a file's extension names. */
import { closeSync, existsSync, openSync, realpathSync, rmSync, statSync } from 'node:fs';
import { writeFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { inspect } from 'node:util';
import { VlynqError } from '../errors.js';
import { describeErrno } from '../util/output.js';
import { callgrind } from './formats/callgrind.js';
import { folded } from './formats/folded.js';
import { html } from './formats/html.js';
import { text } from './formats/text.js';
import type { ProfileData } from './profile.js';

type Format = (profile: ProfileData, title: string) => Iterable<string>;

const FORMATS = new Map<string, Format>([
  ['.txt', text],
  ['.html', html],
  ['.callgrind', callgrind],
  ['.folded', folded],
]);

/** Deep stacks make a file that is too large for one string. */
const CHUNK_LENGTH = 1 << 16;

function formatOf(path: string): Format {
  if (typeof path !== 'string') {
    throw new VlynqError(`'profile' must be the name of a file, not ${inspect(path)}`);
  }
  const format = FORMATS.get(extname(path).toLowerCase());
  if (format) return format;
  throw new VlynqError(`${path}: a profile's name must end in ${[...FORMATS.keys()].join(', ')}`);
}

function withFile(path: string, flags: string, use: (fd: number) => void): void {
  try {
    const fd = openSync(path, flags);
    try {
      use(fd);
    } finally {
      closeSync(fd);
    }
  } catch (cause) {
    const { errno } = cause as NodeJS.ErrnoException;
    throw errno
      ? new VlynqError(`cannot write ${path}: ${describeErrno(errno)}`, { cause })
      : cause;
  }
}

/** Refuses a path that `writeProfile` would, and leaves it as it was. */
export function checkProfilePath(path: string): void {
  formatOf(path);
  const exists = existsSync(path);
  // Opening a pipe would end its reader.
  if (exists && statSync(path).isFIFO()) return;
  withFile(path, 'a', () => exists || rmSync(realpathSync(path)));
}

export function writeProfile(path: string, profile: ProfileData): void {
  const pieces = formatOf(path)(profile, basename(path));
  withFile(path, 'w', (fd) => {
    let chunk = '';
    for (const piece of pieces) {
      if ((chunk += piece).length < CHUNK_LENGTH) continue;
      writeFileSync(fd, chunk);
      chunk = '';
    }
    writeFileSync(fd, chunk);
  });
}

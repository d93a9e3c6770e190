import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Jiti from 'jiti';
import { VlynqError } from '../errors.js';
import { cachePath } from '../setup/cache.js';
import { isPeerDefinition, type PeerDefinition } from './types.js';

/** Whether a `--peer` file is a module, not an image. */
export function isPeerModule(path: string): boolean {
  return /\.[mc]?[jt]s$/i.test(path);
}

/** `library` is what the file gets for `vlynq`, which may not be installed where it lies. */
export async function importPeer(path: string, library: object): Promise<PeerDefinition> {
  if (!existsSync(path)) throw new VlynqError(`${path}: there is no such file`);
  if (['fffe', 'feff'].includes(readFileSync(path).toString('hex', 0, 2))) {
    throw new VlynqError(`${path} is saved as UTF-16, which Node cannot run: save it as UTF-8`);
  }
  // An import would first scan all of jiti for its exports, which takes three times as long.
  const { createJiti } = createRequire(import.meta.url)('jiti') as typeof Jiti;
  const jiti = createJiti(import.meta.url, {
    virtualModules: { vlynq: library },
    sourceMaps: true,
    // Loading the compiler takes as long as all the rest of a short run.
    fsCache: cachePath('peers'),
  });
  process.setSourceMapsEnabled(true);
  const peer = await jiti.import(resolve(path), { default: true }).catch((error: unknown) => {
    const cause = error instanceof Error ? error.message : String(error);
    throw new VlynqError(`${path}: ${cause.replace(/\s+/g, ' ').trim()}`, { cause: error });
  });
  if (isPeerDefinition(peer)) return peer;
  throw new VlynqError(`${path} has no peer: write "export default definePeer((device) => ...)"`);
}

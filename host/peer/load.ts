import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { VlynqError } from '../errors.js';
import { isPeerDefinition, type PeerDefinition } from './types.js';

/** Whether a `--peer` file is a module, not an image. */
export function isPeerModule(path: string): boolean {
  return /\.[mc]?[jt]s$/i.test(path);
}

/** Imports a file, TypeScript or not, whose default export is a peer. */
export async function loadPeer(path: string): Promise<PeerDefinition> {
  if (!existsSync(path)) throw new VlynqError(`${path}: there is no such file`);
  if (['fffe', 'feff'].includes(readFileSync(path).toString('hex', 0, 2))) {
    throw new VlynqError(`${path} is saved as UTF-16, which Node cannot run: save it as UTF-8`);
  }
  const { createJiti } = await import('jiti');
  // The file may lie where 'vlynq' is not installed, as when the command is a global one.
  const virtualModules = { vlynq: await import('../index.js') };
  const jiti = createJiti(import.meta.url, { virtualModules, sourceMaps: true, fsCache: false });
  process.setSourceMapsEnabled(true);
  const peer = await jiti.import(resolve(path), { default: true }).catch((error: unknown) => {
    const cause = error instanceof Error ? error.message : String(error);
    throw new VlynqError(`${path}: ${cause.replace(/\s+/g, ' ').trim()}`, { cause: error });
  });
  if (isPeerDefinition(peer)) return peer;
  throw new VlynqError(`${path} has no peer: write "export default definePeer((device) => ...)"`);
}

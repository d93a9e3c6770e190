import { VlynqError } from '../errors.js';
import { setting } from './cache.js';

export async function ensureQemu(): Promise<string> {
  const own = setting('VLYNQ_QEMU');
  if (own === undefined) throw new VlynqError('set VLYNQ_QEMU');
  return own;
}

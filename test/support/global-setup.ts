import { ensureQemu, ensureToolchain } from '../../host/setup/index.js';

/** Builds before the first test starts, so that no test's time limit has to allow for it. */
export async function setup(): Promise<void> {
  await ensureQemu();
  await ensureToolchain();
}

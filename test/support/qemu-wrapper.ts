import { realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ensureQemu, shellQuote } from '../../host/setup/index.js';

/** Writes a script for `VLYNQ_QEMU` into `folder`. It starts the real one with `more` arguments. */
export async function wrapQemu(folder: string, more: readonly string[]): Promise<string> {
  const [qemu, wrapper] = [realpathSync(await ensureQemu()), join(folder, 'qemu')];
  const words = [shellQuote(qemu), '"$@"', ...more.map(shellQuote)];
  writeFileSync(wrapper, `#!/bin/sh\nexec ${words.join(' ')}\n`, { mode: 0o755 });
  // The coverage plugin is looked for beside it.
  symlinkSync(join(dirname(qemu), 'hw'), join(folder, 'hw'));
  return wrapper;
}

/** Node reserves address space for each Wasm memory, and says only "out of memory" without it. */
import { existsSync, readFileSync } from 'node:fs';
import { VlynqError } from '../errors.js';

function limitInGiB(): string | undefined {
  const limits = existsSync('/proc/self/limits') ? readFileSync('/proc/self/limits', 'utf8') : '';
  const bytes = /^Max address space +(\d+)/m.exec(limits)?.[1];
  return bytes && (Number(bytes) / 2 ** 30).toFixed(1);
}

/** As `new WebAssembly.Instance`, with an error that names its cause. */
export function instantiate(
  module: WebAssembly.Module,
  imports: WebAssembly.Imports,
): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance(module, imports);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const limit = limitInGiB();
    const remedy = limit
      ? `\`ulimit -v\` allows ${limit} GiB in all. Raise that limit`
      : 'there is no more. Keep fewer links at once';
    throw new VlynqError(
      `Node reserves up to 10 GiB of address space for each link, and ${remedy}, ` +
        'or set NODE_OPTIONS=--disable-wasm-trap-handler, which reserves only what is used',
      { cause },
    );
  }
}

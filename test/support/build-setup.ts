import { execFileSync } from 'node:child_process';
import { packagePath } from '../../host/paths.js';

/** Tests use the Wasm module and dist/, which must be current also when vitest is run directly. */
export function setup(): void {
  execFileSync(process.execPath, [packagePath('scripts/build.js')], { stdio: 'inherit' });
}

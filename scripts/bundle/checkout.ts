/** Our own part of a bundle's source. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../host/paths.js';

/** What `npm run bundle` needs. They are named, so that no stray file of a checkout is published. */
const NEEDED = [
  ...['package.json', 'package-lock.json', 'tsconfig.json', 'asconfig.json', 'LICENSE', 'LICENSES'],
  ...['assembly', 'bin', 'docs', 'host', 'qemu-glue', 'runtime', 'scripts', 'wit'],
];

export function copyCheckout(into: string): void {
  for (const path of NEEDED) cpSync(packagePath(path), join(into, path), { recursive: true });
}

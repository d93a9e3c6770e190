import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ensureToolchain, toolPath } from '../../host/setup/index.js';

/** The output of one of the cross tools, such as `objdump`. */
export async function binutil(tool: string, ...args: string[]): Promise<string> {
  const command = toolPath(await ensureToolchain(), tool);
  return (await promisify(execFile)(command, args, { maxBuffer: 1 << 26 })).stdout;
}

/** An ELF file's symbols and their addresses, according to `nm`. */
export async function addressesOf(elf: string): Promise<Record<string, number>> {
  const lines = (await binutil('nm', elf)).matchAll(/^([\da-f]{8}) \w (.+)$/gm);
  return Object.fromEntries([...lines].map(([, address, name]) => [name, parseInt(address, 16)]));
}

/** Eight digits, as messages and listings have them. */
export function hex8(value: number): string {
  return (value >>> 0).toString(16).padStart(8, '0');
}

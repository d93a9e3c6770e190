import type { MachineOptions } from './options.js';

/** Protects text inside one of QEMU's comma-separated option lists. */
export function escapeCommas(text: string): string {
  return text.replaceAll(',', ',,');
}

/** QEMU's arguments for a machine whose console is the standard streams. */
export function qemuArguments(options: MachineOptions): string[] {
  return [
    ...['-M', 'c6452', '-nodefaults', '-display', 'none', '-serial', 'stdio'],
    ...['-kernel', options.image],
    ...(options.qemuArgs ?? []),
  ];
}

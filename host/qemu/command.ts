import type { MachineOptions } from './options.js';

/** Protects text inside one of QEMU's comma-separated option lists. */
export function escapeCommas(text: string): string {
  return text.replaceAll(',', ',,');
}

/** QEMU's arguments for the board, its link and its images. The caller adds the consoles. */
export function machineArguments(options: MachineOptions): string[] {
  return [
    ...['-M', 'c6452', '-nodefaults', '-display', 'none'],
    ...['-kernel', options.image],
    ...(options.qemuArgs ?? []),
  ];
}

/** QEMU's arguments for a machine whose console is the standard streams. */
export function qemuArguments(options: MachineOptions): string[] {
  return [...machineArguments(options), '-serial', 'stdio'];
}

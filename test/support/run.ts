import * as qemu from '../../host/qemu/index.js';

/** The library's `runImage`, with a time limit so that a guest that hangs says where. */
export function runImage(image: string, options: qemu.RunOptions = {}): Promise<qemu.RunResult> {
  return qemu.runImage(image, { timeoutSeconds: 25, ...options });
}

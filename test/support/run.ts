import * as qemu from '../../host/qemu/index.js';

/** The library's `runImage`, with a time limit so that a guest that hangs says where. */
export function runImage(image: string, options: qemu.RunOptions = {}): Promise<qemu.RunResult> {
  return qemu.runImage(image, { timeoutSeconds: 25, ...options });
}

/** The messages of a run's standard error, without the backtraces under them. */
export function messagesOf(stderr: string): string {
  return stderr.replace(/^ {4}.*\n/gm, '');
}

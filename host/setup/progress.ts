/** Progress goes to standard error, since a build on first need must not mix with guest output. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

const ERASE_LINE = '\r\x1b[K';
/** A terminal's line is redrawn; a CI log gets a new line now and then. */
const TICK_MS = { terminal: 500, log: 30_000 };

export function announce(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? ERASE_LINE : ''}vlynq: ${message}\n`);
}

/** The last lines of a file that may be large. */
export function tail(path: string, count: number): string[] {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(16_384);
    const start = Math.max(0, fstatSync(descriptor).size - buffer.length);
    const length = readSync(descriptor, buffer, 0, buffer.length, start);
    return buffer.toString('utf8', 0, length).trimEnd().split('\n').slice(-count);
  } finally {
    closeSync(descriptor);
  }
}

function elapsed(since: number): string {
  const seconds = Math.round((Date.now() - since) / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

/** Shows the title, the time taken and ninja's count, if the log has one, while `action` runs. */
export async function withProgress<T>(
  title: string,
  log: string,
  action: () => Promise<T>,
): Promise<T> {
  const { isTTY } = process.stderr;
  const start = Date.now();
  const show = (): void => {
    const count = /^\[\d+\/\d+\]/.exec(tail(log, 1)[0] ?? '')?.[0] ?? '';
    const line = `vlynq: ${title} ${elapsed(start)} ${count}`.trimEnd();
    process.stderr.write(isTTY ? ERASE_LINE + line : `${line}\n`);
  };
  process.stderr.write(`vlynq: ${title}${isTTY ? '' : '\n'}`);
  const timer = setInterval(show, isTTY ? TICK_MS.terminal : TICK_MS.log);
  try {
    return await action();
  } finally {
    clearInterval(timer);
    if (isTTY) announce(`${title} ${elapsed(start)}`);
  }
}

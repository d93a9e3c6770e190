/** Runs an image in QEMU from power-on to its end. */
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Duplex, Readable } from 'node:stream';
import { VlynqError } from '../errors.js';
import { isPeerDefinition } from '../peer/types.js';
import { ensureQemu } from '../setup/qemu.js';
import { defaultReader, globals, type InputReader, qemuArguments, UART } from './command.js';
import type { MachineOptions } from './options.js';
import { type Descriptor, lifelineOf, spawnQemu, stopQemu } from './process.js';

/** The exit status of a run that met its time limit. */
export const EXIT_TIMEOUT = 124;
/** The exit status of a run that could not start, or whose guest crashed or deadlocked. */
export const EXIT_FAILURE = 125;
/** What a shell reports for a program whose reader has gone. */
const EXIT_SIGPIPE = 141;

/** Of each stream that is collected, so that a guest that prints for ever cannot fill memory. */
const MAX_OUTPUT_MIB = 64;

export interface RunOptions extends Omit<MachineOptions, 'image'> {
  /** A limit in wall-clock time. Default: none. */
  readonly timeoutSeconds?: number;
  /** The guest's standard input. Default: empty. */
  readonly input?: string | Uint8Array;
  /** Who reads it. Default: the C library if the image has one, and otherwise the UART. */
  readonly stdin?: InputReader;
  /** Gives the guest this process's own three streams. The result then holds no output. */
  readonly inheritStdio?: boolean;
  /** Captures the link in this file, whose extension names the format. */
  readonly trace?: string;
  /** Ends the run early. The promise is then rejected with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface RunResult {
  /** The guest's exit status, 124 after a timeout, or 125 after a crash or a deadlock. */
  readonly status: number;
  /** Tells those apart from a guest that exits with 124 or 125. */
  readonly end: 'exit' | 'timeout' | 'failure';
  readonly stdout: string;
  /** The guest's own, and the emulator's diagnostics. */
  readonly stderr: string;
}

/** Something in Node that QEMU talks to over a socket of its own. */
interface Attachment {
  arguments(fd: number): string[];
  serve(socket: Duplex, onError: (error: unknown) => void): void;
  close?(): void;
}

async function attachTrace(path: string): Promise<Attachment> {
  const writer = (await import('../trace/index.js')).openTrace(path);
  return {
    arguments: (fd) => [
      ...['-chardev', `socket,id=trace,fd=${fd}`],
      ...globals('vlynq-link', { trace: 'trace', 'trace-symbols': writer.detail === 'symbols' }),
    ],
    serve(socket, onError) {
      socket.on('error', onError).on('data', (records: Buffer) => {
        try {
          writer.write(records);
        } catch (error) {
          socket.destroy(error as Error);
        }
      });
    },
    close: () => writer.close(),
  };
}

async function attach({ peer, trace }: RunOptions): Promise<Attachment[]> {
  const attachments: Attachment[] = [];
  if (isPeerDefinition(peer)) {
    attachments.push(new (await import('../peer/index.js')).RemotePeer(peer));
  }
  // Last, so that nothing else can fail between its opening and the run.
  if (trace !== undefined) attachments.push(await attachTrace(trace));
  return attachments;
}

/** Gathers a stream, and gives a function that returns its text so far. */
function collect(stream: Readable | null, onFull?: () => void): () => string {
  const chunks: Buffer[] = [];
  let room = MAX_OUTPUT_MIB * 2 ** 20;
  stream?.on('data', (chunk: Buffer) => {
    if (room > 0) chunks.push(chunk.subarray(0, room));
    if ((room -= chunk.length) < 0) onFull?.();
  });
  return () => Buffer.concat(chunks).toString();
}

/** Serves a running QEMU until it has ended and all of its output has arrived. */
async function supervise(
  child: ChildProcess,
  attachments: readonly Attachment[],
  { input, timeoutSeconds, signal, inheritStdio }: RunOptions,
): Promise<RunResult> {
  let timedOut = false;
  const errors: unknown[] = [];
  const fail = (error: unknown): void => {
    errors.push(error);
    stopQemu(child);
  };
  const full = (): void => stopQemu(child, `the output passed ${MAX_OUTPUT_MIB} MiB`);
  const abort = (): void => stopQemu(child, 'interrupted');
  const expire = (): void => {
    timedOut = !lifelineOf(child).writableEnded;
    stopQemu(child, `timed out after ${timeoutSeconds} s`);
  };

  // A guest may end without reading its input.
  child.stdin?.on('error', () => {}).end(input);
  const [stdout, stderr] = [collect(child.stdout, full), collect(child.stderr, full)];
  const guestExits = collect(lifelineOf(child));
  attachments.forEach((each, i) => each.serve(child.stdio[3 + i] as Duplex, fail));
  const timer = timeoutSeconds === undefined ? undefined : setTimeout(expire, timeoutSeconds * 1e3);
  signal?.addEventListener('abort', abort);
  try {
    await once(child, 'close');
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }

  signal?.throwIfAborted();
  if (errors.length > 0) throw errors[0];
  const { exitCode, signalCode } = child;
  const output = { stdout: stdout(), stderr: stderr() };
  if (exitCode !== null && guestExits().includes(`exit ${exitCode}\n`)) {
    return { status: exitCode, end: 'exit', ...output };
  }
  if (timedOut) return { status: EXIT_TIMEOUT, end: 'timeout', ...output };
  // A debugger or the monitor told QEMU to quit, or nobody reads the output any more.
  if (exitCode === 0 || exitCode === EXIT_SIGPIPE)
    return { status: exitCode, end: 'exit', ...output };
  if (signalCode !== null) {
    const message = `vlynq: QEMU was ended by ${signalCode}\n`;
    if (inheritStdio) process.stderr.write(message);
    else output.stderr += message;
  }
  return { status: EXIT_FAILURE, end: 'failure', ...output };
}

/** Node's timers hold no more than this. */
const MAX_TIMEOUT_SECONDS = 2_147_483;

/**
 * Boots an image in QEMU, which is built on first need, and runs it to its end. Whatever becomes of
 * the guest is in the result. A peer that throws, or a trace that cannot be written, rejects.
 */
export async function runImage(image: string, options: RunOptions = {}): Promise<RunResult> {
  const { timeoutSeconds = 1, gdbPort, signal } = options;
  if (!(timeoutSeconds > 0 && timeoutSeconds <= MAX_TIMEOUT_SECONDS)) {
    throw new VlynqError(`timeoutSeconds must be above 0 and at most ${MAX_TIMEOUT_SECONDS}`);
  }
  const reader = options.stdin ?? defaultReader(image);
  const args = qemuArguments({ ...options, image }, reader);
  const binary = await ensureQemu();
  const attachments = await attach(options);
  try {
    signal?.throwIfAborted();
    const stdio = new Array<Descriptor>(3).fill(options.inheritStdio ? 'inherit' : 'pipe');
    for (const attachment of attachments)
      args.push(...attachment.arguments(stdio.push('pipe') - 1));
    const child = spawnQemu(binary, args, stdio, {
      batch: gdbPort === undefined,
      input: reader === 'uart' ? UART : undefined,
    });
    return await supervise(child, attachments, options);
  } finally {
    for (const attachment of attachments) attachment.close?.();
  }
}

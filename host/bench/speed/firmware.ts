/** Builds and runs the programs that the rows measure. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { VlynqError } from '../../errors.js';
import { packagePath } from '../../paths.js';
import { runImage, type RunOptions } from '../../qemu/index.js';
import {
  cachedBuild,
  type Compiler,
  digestFiles,
  ensureCompiler,
  ensurePackages,
  ensureQemu,
} from '../../setup/index.js';
import { timed } from './row.js';

const SOURCES = packagePath('host/bench/speed/firmware');
/** A row whose guest hangs fails, and the others go on. */
const TIMEOUT_SECONDS = 300;

/** Compiles files of the `firmware` folder at -O2, or finds them in the cache. */
export async function buildProgram(
  { command, args }: Compiler,
  sources: readonly string[],
  flags: readonly string[] = [],
): Promise<string> {
  const files = sources.map((source) => join(SOURCES, source));
  const all = [...args, '-O2', '-Wall', ...files, ...flags];
  const folder = await cachedBuild({
    name: 'bench',
    inputs: [command, all, digestFiles(SOURCES)],
    build: (job) => job.run(command, [...all, '-o', join(job.out, 'program.elf')]),
  });
  return join(folder, 'program.elf');
}

/** A program for the machine that runs the benchmark. */
export async function buildForHost(
  sources: readonly string[],
  flags: readonly string[] = [],
): Promise<string> {
  await ensurePackages(['gcc', 'libc6-dev']);
  return buildProgram({ command: 'cc', args: [] }, sources, flags);
}

/** An image for the DSP. QEMU is built too, so that no trial has to wait for it. */
export async function buildFirmware(
  sources: readonly string[],
  flags: readonly string[] = [],
): Promise<string> {
  await ensureQemu();
  return buildProgram(await ensureCompiler(), sources, flags);
}

/** A finished program, which printed its results as lines of `name value`. */
export class Output {
  constructor(
    private readonly text: string,
    /** Wall-clock time, from the start of the process to its end. */
    readonly seconds: number,
  ) {}

  value(name: string): string {
    const line = this.text.split(/\r?\n/).find((line) => line.startsWith(`${name} `));
    if (line === undefined) throw new VlynqError(`the program printed no "${name}"`);
    return line.slice(name.length + 1);
  }
}

/** Boots an image, which must exit with status 0. */
export async function runFirmware(image: string, options: RunOptions = {}): Promise<Output> {
  const { result, seconds } = await timed(() =>
    runImage(image, { timeoutSeconds: TIMEOUT_SECONDS, ...options }),
  );
  if (result.status === 0) return new Output(result.stdout, seconds);
  const lastWords = (result.stderr || result.stdout).trim();
  throw new VlynqError(`the firmware ended with status ${result.status}: ${lastWords}`);
}

/** Runs a program of the host, which must exit with status 0. */
export async function runProgram(command: string, args: readonly string[]): Promise<Output> {
  const { result, seconds } = await timed(() => promisify(execFile)(command, args));
  return new Output(result.stdout, seconds);
}

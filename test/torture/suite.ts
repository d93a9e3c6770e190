/** GCC's self-checking programs, gcc.c-torture/execute, built for the board and run on it. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../../host/paths.js';
import { runImage } from '../../host/qemu/index.js';
import { fileIdentity } from '../../host/setup/cache.js';
import * as setup from '../../host/setup/index.js';

export const LEVELS = ['-O0', '-O2', '-Os'] as const;
export type Level = (typeof LEVELS)[number];

export interface Outcome {
  readonly verdict: 'passed' | 'failed' | 'unbuilt';
  /** The compiler's first error, or how the run ended. */
  readonly detail: string;
}

const EXECUTE = 'gcc/testsuite/gcc.c-torture/execute';
const TMPNAM = packagePath('test/torture/tmpnam.c');
const TIMEOUT_SECONDS = 60;
const run = promisify(execFile);

/** Unpacks the suite on first need. Some programs include files from its sibling folders. */
async function ensureSources(): Promise<string> {
  const folder = await setup.cachedBuild({
    name: 'torture-source',
    title: "GCC's torture tests",
    inputs: setup.sourceIdentity(setup.GCC),
    async build(job) {
      const members = [`*/${EXECUTE}/*`, '*/gcc/testsuite/gcc.dg/*.[ch]'];
      renameSync(
        join(await setup.unpackSource(job, setup.GCC, members), 'gcc'),
        join(job.out, 'gcc'),
      );
    },
  });
  return join(folder, EXECUTE);
}

/** The options that GCC's own driver gives this program on every target. */
function flagsFor(path: string): string[] {
  const script = path.replace(/\.c$/, '.x');
  const directives = /\{ dg-(?:additional-)?options (?:\{ )?"([^"]*)"(?: \})? \}/g;
  const found = [...readFileSync(path, 'latin1').matchAll(directives)].map((match) => match[1]);
  if (existsSync(script)) {
    found.push(
      ...(readFileSync(script, 'utf8').match(/(?<=^lappend additional_flags ).*/gm) ?? []),
    );
  }
  if (dirname(path).endsWith('ieee')) found.push('-fno-inline');
  return found.flatMap((text) => text?.match(/[^\s"]+/g) ?? []);
}

/** Makes `output` unless that was done before. Gives the tool's error, which is kept too. */
async function produce(output: string, command: string, args: string[]): Promise<string | null> {
  const refusal = `${output}.error`;
  if (existsSync(output)) return null;
  if (existsSync(refusal)) return readFileSync(refusal, 'utf8');
  mkdirSync(dirname(output), { recursive: true });
  const draft = `${output}.${process.pid}`;
  try {
    await run(command, [...args, '-o', draft], { env: { ...process.env, LC_ALL: 'C' } });
    renameSync(draft, output);
    return null;
  } catch (error) {
    // Anything else, such as a full disk or Ctrl-C, says nothing about the program.
    const stderr = (error as { stderr?: string }).stderr ?? '';
    const cause =
      /(\.[ch]:\d+:\d+: .*error|Error|undefined reference|multiple definition|relocation).*/;
    const line = cause.exec(stderr)?.[0].replace(/^\.[ch]:\d+:\d+: /, '');
    if (line === undefined) throw error;
    writeFileSync(refusal, line);
    return line;
  }
}

export class Suite {
  private constructor(
    private readonly sources: string,
    private readonly compiler: setup.Compiler,
    private readonly cache: string,
  ) {}

  static async open(): Promise<Suite> {
    const [sources, compiler] = [await ensureSources(), await setup.ensureCompiler()];
    const key = setup.digest([sources, fileIdentity(compiler.command)]);
    return new Suite(sources, compiler, setup.cachePath(`torture-${key}`));
  }

  /** Names such as `920501-1` and `ieee/rbug`. */
  programs(): string[] {
    return ['', 'ieee']
      .flatMap((folder) => readdirSync(join(this.sources, folder)).map((f) => join(folder, f)))
      .filter((file) => file.endsWith('.c'))
      .map((file) => file.slice(0, -2))
      .sort();
  }

  /** A new run-time only has the programs linked again. */
  async build(name: string, level: Level): Promise<{ image: string; error: string | null }> {
    const { command, args } = this.compiler;
    const source = join(this.sources, `${name}.c`);
    const flags = ['-w', level, ...flagsFor(source)];
    const object = join(this.cache, 'objects', `${name}${level}-${setup.digest(flags)}.o`);
    const image = join(
      this.cache,
      setup.digest(args),
      `${name}${level}-${setup.digest(flags)}.elf`,
    );
    const helpers = readFileSync(source, 'latin1').includes('tmpnam') ? [TMPNAM] : [];
    const error =
      (await produce(object, command, [...args, ...flags, '-c', source])) ??
      (await produce(image, command, [...args, object, ...helpers, '-Wl,--strip-debug']));
    return { image, error };
  }

  /** A program passes by exiting with 0. `dir` is for the few that write a file. */
  async check(name: string, level: Level, dir: string): Promise<Outcome> {
    const { image, error } = await this.build(name, level);
    if (error !== null) return { verdict: 'unbuilt', detail: error };
    const options = { dir, peer: 'none', timeoutSeconds: TIMEOUT_SECONDS } as const;
    const { status, stderr } = await runImage(image, options);
    if (status === 0) return { verdict: 'passed', detail: '' };
    return { verdict: 'failed', detail: `status ${status}: ${stderr.trim()}\n${image}` };
  }
}

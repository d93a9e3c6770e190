/** The cross compiler together with the board's run-time: what `vlynq cc` runs. */
import { copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { C6452, type Chip } from '../chips/index.js';
import { findChip } from '../chips/names.js';
import { VlynqError } from '../errors.js';
import { packagePath } from '../paths.js';
import { findBundle } from './bundle.js';
import { digest, digestFiles, fileIdentity, listFiles, setting } from './cache.js';
import { ensureFrontEnd } from './dialect/front-end.js';
import { cachedBuild, type Recipe } from './job.js';
import { ensureToolchain, toolPath } from './toolchain.js';

export interface Compiler {
  /** GCC's path. */
  readonly command: string;
  /** What goes before the user's arguments. */
  readonly args: readonly string[];
}

const TARGET_FLAGS = ['-march=c64x+', '-isystem', packagePath('runtime/include')];
/** The run-time's own paths stay out of images, so that they are the same on every machine. */
const RUNTIME_FLAGS = ['-O2', '-Wall', '-Wextra', '-ffunction-sections', '-fno-ident'];

/** Takes `--chip NAME`, the one option that is not GCC's, out of the arguments of `vlynq cc`. */
export function takeChip(args: readonly string[]): { chip: Chip; flags: string[] } {
  const [words, flags] = [[...args], [] as string[]];
  let chip: Chip | undefined;
  for (let word; (word = words.shift()) !== undefined;) {
    if (!/^--chip(=|$)/.test(word)) {
      flags.push(word);
      continue;
    }
    const name = word === '--chip' ? words.shift() : word.slice('--chip='.length);
    if (name === undefined) throw new VlynqError('--chip needs a name, which vlynq chips lists');
    const named = findChip(name);
    if (chip && chip !== named) {
      console.warn(
        `vlynq: warning: --chip takes one value, so '${named.name}' replaces '${chip.name}'`,
      );
    }
    chip = named;
  }
  return { chip: chip ?? C6452, flags };
}

export const runtimeSources = (): string =>
  digest([RUNTIME_FLAGS, digestFiles(packagePath('runtime'))]);

/** The board's start-up code and library, which are the same for every chip. */
export function runtimeRecipe(toolchain: string): Recipe {
  const [command, source] = [toolPath(toolchain, 'gcc'), packagePath('runtime')];
  return {
    name: 'runtime',
    inputs: [fileIdentity(command), runtimeSources()],
    async build(job) {
      const files = listFiles(source).filter((file) => /\.[cS]$/.test(file));
      const paths = files.map((file) => join(source, file));
      await job.run(command, [...TARGET_FLAGS, ...RUNTIME_FLAGS, '-c', ...paths]);
      const members = files.map((file) => file.replace(/.$/, 'o')).filter((o) => o !== 'start.o');
      await job.run(toolPath(toolchain, 'ar'), ['rcsD', join(job.out, 'libc6452.a'), ...members]);
      copyFileSync(join(job.work, 'start.o'), join(job.out, 'start.o'));
    },
  };
}

/** A bundle has it ready, but after an edit its compiler can build it again in a second. */
async function ensureRuntime(toolchain: string): Promise<string> {
  const bundle = setting('VLYNQ_TOOLCHAIN') === undefined ? findBundle() : undefined;
  const isReady =
    bundle?.folder === dirname(toolchain) && bundle.vlynq.sources.runtime === runtimeSources();
  return isReady ? join(bundle.folder, 'runtime') : cachedBuild(runtimeRecipe(toolchain));
}

/** Builds the toolchain and the run-time on first need. */
export async function ensureCompiler(chip: Chip = C6452): Promise<Compiler> {
  const toolchain = await ensureToolchain();
  const command = toolPath(toolchain, 'gcc');
  const source = packagePath('runtime');
  const runtime = await ensureRuntime(toolchain);
  const specs = `-specs=${join(source, `${chip.name}.specs`)}`;
  const folders = [runtime, source, await ensureFrontEnd(command)];
  return { command, args: [...TARGET_FLAGS, ...folders.map((folder) => `-B${folder}/`), specs] };
}

import { setMaxListeners } from 'node:events';
import { availableParallelism, constants } from 'node:os';
import { type Command, InvalidArgumentError } from 'commander';
import { imagesOf, inputsOf } from '../../qemu/options.js';
import { describeWarnings } from '../../qemu/warnings.js';
import type { TestResult } from '../../runner/run.js';
import { attemptAll, checkOutputs, writeOutput } from '../../util/output.js';
import { asBlock, lastLines, printable } from '../../util/text.js';
import { addMachineOptions, type MachineFlags, machineOptions } from '../machine-options.js';
import { each, inputFile, integer, outputFile, seconds } from '../parsers.js';

interface Shard {
  readonly index: number;
  readonly count: number;
}

interface Flags extends MachineFlags {
  readonly jobs?: number;
  readonly timeout: number;
  readonly junit?: string[];
  readonly coverage?: string[];
  readonly profile?: string[];
  readonly shard?: Shard;
}

const HELP = `
An image passes by exiting with status 0, or as --pass-on, --fail-on and --run-for say. The exit
status is 0 if all of them pass, and else 1.

Examples:
  vlynq test build/*.elf --junit report.xml
  vlynq test build/*.elf --peer device.ts --coverage lcov.info
  vlynq test build/*.elf --shard 2/4`;

const STDERR_LINES = 40;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const LABELS = { passed: 'ok   ', failed: 'FAIL ', error: 'ERROR', skipped: 'skip ' } as const;

function shard(text: string): Shard {
  const [index = 0, count = 0] =
    /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Expected a part and a count, such as 2/4.');
}

/** Sorted first, since shells on different machines may list the same files differently. */
function select(images: readonly string[], part?: Shard): readonly string[] {
  return part ? images.toSorted().filter((_, i) => i % part.count === part.index - 1) : images;
}

/** What goes under an image's line: why it failed and the end of its output, or else its warnings. */
function details({ outcome, message, stdout, stderr, warnings, callers }: TestResult): string[] {
  if (outcome === 'passed') return describeWarnings(warnings, 'more');
  // The stream ends with the message, which the image's own line has.
  const at = stderr.lastIndexOf(`: ${message}\n`);
  const news = at < 0 ? stderr : stderr.slice(0, stderr.lastIndexOf('\n', at) + 1);
  const output = [...lastLines(stdout), ...lastLines(news, STDERR_LINES)];
  return [...callers, ...output.map((text) => `| ${text}`)];
}

function progress(total: number): (result: TestResult) => void {
  let done = 0;
  return (result) => {
    const { image, outcome, message, seconds } = result;
    const count = `[${String(++done).padStart(String(total).length)}/${total}]`;
    const line = `${count} ${LABELS[outcome]} ${image} (${seconds.toFixed(2)} s)`;
    console.log(printable(message ? `${line}: ${message}` : line));
    process.stdout.write(asBlock(details(result)));
  };
}

function summary(results: readonly TestResult[], elapsed: number): string {
  const words = { passed: 'passed', failed: 'failed', error: 'in error', skipped: 'not run' };
  const counts = Object.entries(words).flatMap(([outcome, word]) => {
    const { length } = results.filter((result) => result.outcome === outcome);
    return length > 0 || outcome === 'passed' ? [`${length} ${word}`] : [];
  });
  return `${counts.join(', ')} (${elapsed.toFixed(2)} s)`;
}

async function test(all: readonly string[], flags: Flags): Promise<void> {
  const { Coverage } = await import('../../coverage/index.js');
  const { formatJunit } = await import('../../runner/junit.js');
  const { profileFiles } = await import('../../qemu/profiler.js');
  const { runTests } = await import('../../runner/run.js');
  const options = machineOptions(flags);
  const [reports, lcovFiles] = [[...new Set(flags.junit)], [...new Set(flags.coverage)]];
  const inputs = [...all, ...inputsOf({ ...options, image: '' }), options.peerModule];
  const profile = await profileFiles(flags.profile);
  const outputs = { 'a JUnit report': reports, 'an lcov file': lcovFiles };
  checkOutputs({ ...outputs, 'a profile': profile?.paths }, inputs);
  await (await import('../../setup/qemu.js')).ensureQemu();

  const images = select(all, flags.shard);
  const plan = images.flatMap((image) => imagesOf({ image, peer: options.peer }));
  const coverage = flags.coverage === undefined ? undefined : await Coverage.create(plan);
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  // Only once: a second Ctrl-C ends us, and QEMU with us.
  for (const name of SIGNALS) process.once(name, () => controller.abort(name));
  const start = performance.now();
  const results = await runTests(images, {
    ...options,
    jobs: flags.jobs ?? availableParallelism(),
    timeoutSeconds: flags.timeout,
    onResult: progress(images.length),
    coverage,
    tally: profile?.tally,
    signal,
  });
  const elapsed = (performance.now() - start) / 1000;

  console.log(summary(results, elapsed));
  try {
    attemptAll([
      ...reports.map((path) => () => writeOutput(path, formatJunit(results, elapsed))),
      () => profile?.write(),
    ]);
  } finally {
    if (coverage && !signal.aborted) {
      let totals = { hit: 0, lines: 0 };
      for (const path of lcovFiles) totals = await coverage.write(path);
      console.log(`${totals.hit} of ${totals.lines} lines ran`);
    }
  }
  if (signal.aborted) process.exitCode = 128 + constants.signals[signal.reason as NodeJS.Signals];
  else process.exitCode = results.every(({ outcome }) => outcome === 'passed') ? 0 : 1;
}

export function register(program: Command): void {
  const command = program
    .command('test')
    .description('run self-checking images in parallel')
    .argument('<image...>', 'ELF, TI COFF or raw binaries', each(inputFile))
    .option('--junit <file>', 'write the results as JUnit XML', each(outputFile))
    .option('--coverage <file>', 'write line coverage as lcov; compile with -g', each(outputFile))
    .option(
      '--profile <file>',
      "sum the images' cycles as .txt, .html, .callgrind or .folded (repeatable)",
      each(outputFile),
    )
    .option('-j, --jobs <count>', 'images at a time (default: one a core)', integer(1, 1024))
    .option('--timeout <seconds>', 'a limit for each image, in wall-clock time', seconds, 60)
    .option('--shard <part/count>', 'run only this part of the images', shard);
  addMachineOptions(command).addHelpText('after', HELP).action(test);
}

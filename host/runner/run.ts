/** Runs self-checking images, each from power-on, so that none can spoil another. */
import { inspect } from 'node:util';
import type { Coverage } from '../coverage/index.js';
import { findPlugin } from '../coverage/probe.js';
import { VlynqError } from '../errors.js';
import type { Tally } from '../profile/index.js';
import { Launcher, type Outcome, type RunOptions } from '../qemu/launcher.js';
import { callersOfWarning, type Warning } from '../qemu/warnings.js';

/** The characters of each stream that a result keeps. */
const KEPT = { passed: 2048, otherwise: 32_768 };

export interface TestResult {
  readonly image: string;
  /** `failed` is the image's own verdict. `error`: it crashed, hung or could not start. */
  readonly outcome: 'passed' | 'failed' | 'error' | 'skipped';
  /** Why it did not pass. */
  readonly message: string;
  readonly seconds: number;
  readonly stdout: string;
  readonly stderr: string;
  readonly warnings: readonly Warning[];
  /** The backtraces that go with `message`. */
  readonly callers: readonly string[];
}

export interface SuiteOptions extends RunOptions {
  readonly peerModule?: string;
  readonly coverage?: Coverage;
  readonly tally?: Tally;
  readonly jobs: number;
  readonly onResult?: (result: TestResult) => void;
}

function keepEnd(text: string, length: number): string {
  if (text.length <= length) return text;
  // A slice would keep the whole of its parent alive.
  return structuredClone(`[${text.length - length} characters left out]\n${text.slice(-length)}`);
}

function judge(run: Outcome): Pick<TestResult, 'outcome' | 'message'> {
  const { status, end, cause, stderr } = run;
  if (status === 0) return { outcome: 'passed', message: '' };
  if (end !== 'failure' && end !== 'timeout') {
    return { outcome: 'failed', message: cause || `exited with status ${status}` };
  }
  // A QEMU that ends by itself, as for an image that it refuses, says why on its standard error.
  const lines = [...stderr.slice(-KEPT.otherwise).matchAll(/qemu-system-c6x: (?!warning: )(.*)/g)];
  return { outcome: 'error', message: cause ?? lines.at(-1)?.[1] ?? 'QEMU failed' };
}

async function runOne(image: string, suite: SuiteOptions, launcher: Launcher): Promise<TestResult> {
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  try {
    const run = await launcher.run(image);
    const verdict = judge(run);
    const kept = verdict.outcome === 'passed' ? KEPT.passed : KEPT.otherwise;
    const [stdout, stderr] = [keepEnd(run.stdout, kept), keepEnd(run.stderr, kept)];
    const { warnings, end } = run;
    const callers = end === 'warning' && warnings[0] ? callersOfWarning(warnings[0]) : run.callers;
    return { image, ...verdict, seconds: elapsed(), stdout, stderr, warnings, callers };
  } catch (error) {
    if (suite.signal?.aborted) return skipped(image);
    // Such as an exception in the peer, whose stack the user needs.
    const message = error instanceof Error ? error.message : inspect(error);
    const stderr = error instanceof VlynqError ? '' : inspect(error);
    return { ...skipped(image), outcome: 'error', message, seconds: elapsed(), stderr };
  }
}

function skipped(image: string): TestResult {
  return {
    image,
    outcome: 'skipped',
    message: 'interrupted',
    seconds: 0,
    stdout: '',
    stderr: '',
    warnings: [],
    callers: [],
  };
}

/** Gives the results in the order of `images`. After an abort, the rest are skipped. */
export async function runTests(
  images: readonly string[],
  options: SuiteOptions,
): Promise<TestResult[]> {
  // Without the plugin, every image would be in error for the same cause.
  if (options.coverage) await findPlugin();
  const results = images.map(skipped);
  const queue = images.entries();
  const { coverage, peerModule, signal, tally } = options;
  const onCounts = coverage?.add.bind(coverage);
  const launchers = Array.from(
    { length: Math.min(options.jobs, images.length) },
    () => new Launcher(options, { suite: true, peerModule, onCounts, tally }),
  );
  const work = async (launcher: Launcher): Promise<void> => {
    for (const [index, image] of queue) {
      if (signal?.aborted) return;
      const result = await runOne(image, options, launcher);
      results[index] = result;
      if (result.outcome !== 'skipped') options.onResult?.(result);
      await coverage?.compact();
    }
    await launcher.close();
  };
  try {
    // A peer module that does not load is a mistake of the command's, not of each image.
    await Promise.all(launchers.map((launcher) => launcher.loadPeer()));
    await Promise.all(launchers.map(work));
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    await Promise.all(launchers.map((launcher) => launcher.close()));
  }
  return results;
}

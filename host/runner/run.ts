/** Runs self-checking images, each from power-on, so that none can spoil another. */
import { inspect } from 'node:util';
import { findPlugin, Probe } from '../coverage/probe.js';
import { VlynqError } from '../errors.js';
import { runImage, type RunResult } from '../qemu/index.js';
import { imagesOf } from '../qemu/options.js';
import { type WarmOptions, WarmQemu } from './warm.js';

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
}

export interface SuiteOptions extends WarmOptions {
  readonly jobs: number;
  readonly onResult?: (result: TestResult) => void;
}

function keepEnd(text: string, length: number): string {
  if (text.length <= length) return text;
  // A slice would keep the whole of its parent alive.
  return structuredClone(`[${text.length - length} characters left out]\n${text.slice(-length)}`);
}

function judge({ status, end, stderr }: RunResult): Pick<TestResult, 'outcome' | 'message'> {
  if (end === 'exit' && status === 0) return { outcome: 'passed', message: '' };
  if (end === 'exit') return { outcome: 'failed', message: `exited with status ${status}` };
  const lines = [...stderr.slice(-KEPT.otherwise).matchAll(/(?:qemu-system-c6x|vlynq): (.*)/g)];
  const cause = lines.findLast(([, text]) => !text?.startsWith('warning: '))?.[1];
  return { outcome: 'error', message: cause ?? (end === 'timeout' ? 'timed out' : 'QEMU failed') };
}

/** What the user's own arguments ask of QEMU, such as a log, may last as long as it does. */
async function runInNewQemu(image: string, suite: SuiteOptions): Promise<RunResult> {
  const probe = suite.coverage && new Probe(await findPlugin());
  try {
    const qemuArgs = [...(suite.qemuArgs ?? []), ...(probe?.arguments ?? [])];
    return await runImage(image, { ...suite, qemuArgs });
  } finally {
    if (probe) suite.coverage?.add(probe.take(imagesOf({ image, peer: suite.peer })));
    probe?.discard();
  }
}

async function runOne(image: string, suite: SuiteOptions, warm: WarmQemu): Promise<TestResult> {
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  try {
    const run = await (suite.qemuArgs?.length ? runInNewQemu(image, suite) : warm.run(image));
    const verdict = judge(run);
    const kept = verdict.outcome === 'passed' ? KEPT.passed : KEPT.otherwise;
    const [stdout, stderr] = [keepEnd(run.stdout, kept), keepEnd(run.stderr, kept)];
    return { image, ...verdict, seconds: elapsed(), stdout, stderr };
  } catch (error) {
    if (suite.signal?.aborted) return skipped(image);
    // Such as an exception in the peer, whose stack the user needs.
    const message = error instanceof Error ? error.message : inspect(error);
    const stderr = error instanceof VlynqError ? '' : inspect(error);
    return { image, outcome: 'error', message, seconds: elapsed(), stdout: '', stderr };
  }
}

function skipped(image: string): TestResult {
  return { image, outcome: 'skipped', message: 'interrupted', seconds: 0, stdout: '', stderr: '' };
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
  const work = async (): Promise<void> => {
    const warm = new WarmQemu(options);
    try {
      for (const [index, image] of queue) {
        if (options.signal?.aborted) return;
        const result = await runOne(image, options, warm);
        results[index] = result;
        if (result.outcome !== 'skipped') options.onResult?.(result);
        await options.coverage?.compact();
      }
    } finally {
      await warm.retire();
    }
  };
  await Promise.all(Array.from({ length: Math.min(options.jobs, images.length) }, work));
  return results;
}

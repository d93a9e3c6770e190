/** QEMU's quick ways to the link change nothing that a guest or a trace can see. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import binaryen from 'assemblyscript/binaryen';
import { expect, test } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import type { RunOptions } from '../../../host/qemu/index.js';
import { temporaryFolder } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { capture } from './cases.js';

const image = await compile(new URL('random-dma.c', import.meta.url), ['-Tc6452-l2.ld']);

function changedModel(change: (module: binaryen.Module) => void): string {
  const module = binaryen.readBinary(readFileSync(packagePath('build/vlynq.wasm')));
  const path = join(temporaryFolder(), 'changed.wasm');
  module.setFeatures(binaryen.Features.All & ~binaryen.Features.GC);
  change(module);
  writeFileSync(path, module.emitBinary());
  return path;
}

/**
 * Every access is a call of its own without the two exports. Any trace event sends accesses
 * through QEMU's own dispatch, and under the profiler of locks each takes the lock afresh.
 */
const plainly = (): RunOptions => ({
  model: changedModel((module) => {
    module.removeExport('read-window-until');
    module.removeExport('write-queued');
  }),
  qemuArgs: ['-trace', 'vlynq_queued', '-enable-sync-profile'],
});

const showBigInt = (_: string, value: unknown) =>
  typeof value === 'bigint' ? String(value) : value;

async function run(role: string, seed: number, options: RunOptions, traced: boolean) {
  const { qemuArgs, records } = capture();
  const result = await runImage(image, {
    args: [role, String(seed)],
    peer: { first: { image, args: ['second', String(seed)] }, loop: 'loopback' as const }[role],
    ...options,
    qemuArgs: [...(options.qemuArgs ?? []), ...(traced ? qemuArgs : [])],
  });
  return { ...result, records: traced ? JSON.stringify(records(), showBigInt) : '' };
}

test.each<[string, number, RunOptions]>([
  ['alone', 1, {}],
  ['alone', 2, { cpuMhz: 100, link: { near: { txPins: 3 }, far: { ramLatencyNs: 300 } } }],
  ['loop', 3, {}],
  ['first', 4, {}],
  ['first', 5, { link: { near: { txPins: 2 } } }],
  ['writer', 6, { faults: [{ kind: 'pull-cable', atNs: 3e6, durationNs: 40_000 }] }],
  ['writer', 7, { faults: [{ kind: 'flip-bits', rate: 1e-5, seed: 7 }] }],
])('random transfers, %s, seed %d, %j', async (role, seed, options) => {
  const plain = await run(role, seed, { ...options, ...plainly() }, true);
  expect(plain).toMatchObject({ status: 0, stdout: expect.stringMatching(/^end /m) });
  expect(plain.records.length).toBeGreaterThan(100_000);
  expect(await run(role, seed, options, true)).toEqual(plain);
  expect(await run(role, seed, options, false)).toEqual({ ...plain, records: '' });
});

test.each(['alone', 'first'])('bursts do go many to a call: %s', async (role) => {
  const { stderr } = await run(role, 1, { qemuArgs: ['-trace', 'vlynq_queued'] }, false);
  expect(stderr).toMatch(/vlynq_queued .*took \d{2,}/);
});

test('a model that takes more bursts than it was given ends the run', async () => {
  const model = changedModel((module) => {
    const { i32, f64, none, createType, getExportInfo } = binaryen;
    const buffer = module.call(getExportInfo(module.getExport('buffer')).value, [], i32);
    const body = module.i32.store(4, 4, buffer, module.i32.const(-1));
    module.addFunction('greedy', createType([f64, f64]), none, [], body);
    module.removeExport('write-queued');
    module.addFunctionExport('greedy', 'write-queued');
  });
  expect(await run('alone', 1, { model }, false)).toMatchObject({
    status: 125,
    stderr: expect.stringMatching(/no fault of the guest: it took too many bursts\n$/),
  });
});

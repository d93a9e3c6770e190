import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import { cachedBuild, parallelism } from '../../../host/setup/job.js';
import { sandbox } from './sandbox.js';

const PATIENCE = { timeout: 30_000 };

/** A process with a build of two steps, the second of which lasts until the file `go` appears. */
function startBuilder(folder: string) {
  const script = `
    import { cachedBuild } from '${pathToFileURL(packagePath('dist/setup/job.js'))}';
    const sh = (job, line) => job.run('sh', ['-c', line], { cwd: process.cwd() });
    console.log(await cachedBuild({ name: 'thing', title: 'a thing', inputs: 1, async build(job) {
      await job.once('first', () => sh(job, 'echo first >> steps'));
      await job.once('second', () => sh(job,
        'trap "echo killed >> steps; exit 1" TERM; echo > waiting; ' +
        'until [ -e go ]; do sleep 0.02; done; echo second >> steps'));
    } }));`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: folder });
  onTestFinished(() => void child.kill('SIGKILL'));
  const builder = { child, stderr: '', stdout: text(child.stdout), closed: once(child, 'close') };
  child.stderr.on('data', (chunk) => (builder.stderr += chunk));
  return builder;
}

const steps = (folder: string) => readFileSync(join(folder, 'steps'), 'utf8').trim().split('\n');
const waiting = (folder: string) =>
  vi.waitUntil(() => existsSync(join(folder, 'waiting')), PATIENCE);

test('a build runs once for the same inputs, and again for others', async () => {
  sandbox();
  const build = vi.fn(async () => {});
  const first = await cachedBuild({ name: 'thing', inputs: 1, build });
  expect(await cachedBuild({ name: 'thing', inputs: 1, build })).toBe(first);
  expect(build).toHaveBeenCalledTimes(1);
  expect(await cachedBuild({ name: 'thing', inputs: 2, build })).not.toBe(first);
  expect(build).toHaveBeenCalledTimes(2);
});

test('a second copy waits for the first and uses its result', async () => {
  const folder = sandbox();
  const first = startBuilder(folder);
  await waiting(folder);
  const second = startBuilder(folder);
  await vi.waitFor(() => expect(second.stderr).toContain('waiting for another vlynq'), PATIENCE);
  writeFileSync(join(folder, 'go'), '');
  expect(await first.stdout).toMatch(/thing-\w+\n$/);
  expect(await second.stdout).toBe(await first.stdout);
  expect(steps(folder)).toEqual(['first', 'second']);
  expect(first.stderr).toMatch(/building a thing; the log is .*\.log\n.*first\n.*second\n/);
});

test.each(['SIGINT', 'SIGKILL'] as const)(
  '%s ends the running command too, and the next try resumes at that step',
  async (signal) => {
    const folder = sandbox();
    const first = startBuilder(folder);
    await waiting(folder);
    first.child.kill(signal);
    await vi.waitFor(() => expect(steps(folder)).toEqual(['first', 'killed']), PATIENCE);
    writeFileSync(join(folder, 'go'), '');
    expect(await startBuilder(folder).closed).toEqual([0, null]);
    expect(steps(folder)).toEqual(['first', 'killed', 'second']);
  },
);

test('a failure quotes the end of the log, and is not cached', async () => {
  sandbox();
  const attempt = (line: string) =>
    cachedBuild({ name: 'thing', inputs: 1, build: (job) => job.run('sh', ['-c', line]) });
  await expect(attempt('seq 1000; echo no such header >&2; exit 3')).rejects.toThrow(
    /^sh failed \(status 3\)\. The end of .*\.log:\n( {2}\d+\n){14} {2}no such header$/,
  );
  await expect(attempt('exit 4')).rejects.toThrow('status 4');
});

test('steps are repeated if the half-built result was deleted', async () => {
  sandbox();
  let fail = true;
  let out = '';
  const attempt = () =>
    cachedBuild({
      name: 'thing',
      inputs: 1,
      async build(job) {
        out = job.out;
        await job.once('install', () => job.run('touch', [join(job.out, 'program')]));
        if (fail) throw new Error('interrupted');
      },
    });
  await expect(attempt()).rejects.toThrow('interrupted');
  rmSync(out, { recursive: true });
  fail = false;
  expect(existsSync(join(await attempt(), 'program'))).toBe(true);
});

test.each(['0', '-1', 'many', '2; ls'])('VLYNQ_JOBS=%s is refused', (jobs) => {
  sandbox();
  vi.stubEnv('VLYNQ_JOBS', jobs);
  expect(parallelism).toThrow('VLYNQ_JOBS must be a whole number');
});

/** The fixture as its users meet it: in a vitest of its own. */
import { spawn } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { execute } from '../support/cli.js';
import { PLAIN_ENV, userProject, verdicts, VITEST, vitest } from '../support/project.js';
import { image } from '../system/kit/target.js';

/** A project whose QEMUs can be told from all others by their image's path. */
function project(files: Record<string, string>): { folder: string; qemus(): string[] } {
  const folder = userProject(files);
  const own = join(folder, 'a.elf');
  copyFileSync(image, own);
  const uses = (pid: string): boolean => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(own);
    } catch {
      return false;
    }
  };
  return { folder, qemus: () => readdirSync('/proc').filter((p) => /^\d+$/.test(p) && uses(p)) };
}

const HEAD = `
  import { writeFileSync } from 'node:fs';
  import { definePeer } from 'vlynq';
  import { boardTest } from 'vlynq/vitest';
  import { expect } from 'vitest';
  const image = new URL('a.elf', import.meta.url);
  const setup = (board) => board.waitForSymbol('serve');
  const test = boardTest({ image, setup });`;

test('each failure shows the board, and spoils no other test', async () => {
  const { folder, qemus } = project({
    'a.test.ts': `${HEAD}
      test('assertion', async ({ board }) => {
        await board.write32('table', 1);
        expect(await board.call('answer')).toBe(41);
      });
      test('wall clock', async ({ board }) => {
        void board.call('spin', [], { timeout: '9000s' }).catch(() => {});
        await new Promise(() => {});
      }, 1500);
      test('crash', ({ board }) => board.call(0x70000000));
      test.concurrent.for([1, 2, 3])('fresh %d', async (n, { board }) => {
        await expect(board).toHold('table', 0x11223344);
        await board.write32('table', n);
        expect(await board.call('peek', ['table'])).toBe(n);
      });
      const peer = definePeer((device) => {
        device.after('1us', function explode() { throw new TypeError('bad peer'); });
      });
      boardTest({ image, peer })('peer', ({ board }) => board.runFor('1s'));
      boardTest({ image, setup: async (b) => expect(await b.waitForLine('hello')).toBe('bye') })(
        'setup', ({ board }) => board.runFor(1));`,
  });
  const { stdout } = await vitest(folder, ['--reporter=json'], { VLYNQ_COVERAGE: 'cov' });
  const failures = Object.fromEntries(verdicts(stdout).map((v) => [v.title, v.failure]));
  expect(failures).toEqual({
    assertion: expect.stringMatching(/42 to be 41.*in serve.*hello world.*a\.test\.ts/s),
    'wall clock': expect.stringMatching(/in spin/),
    crash: expect.stringMatching(/crashed.*0x70000000.*hello world/s),
    'fresh 1': undefined,
    'fresh 2': undefined,
    'fresh 3': undefined,
    peer: expect.stringMatching(/TypeError: bad peer.*The board at.*explode.*a\.test\.ts/s),
    setup: expect.stringMatching(/to be 'bye'.*The board at/s),
  });
  expect(Object.keys(failures)).toHaveLength(8);
  expect(qemus()).toEqual([]);
  const lcov = readdirSync(join(folder, 'cov')).map((f) => readFileSync(join(folder, 'cov', f)));
  expect(lcov.join('')).toContain('FNDA:1,answer');
});

test.for(['SIGINT', 'SIGKILL'] as const)('no QEMU outlives a %s', async (signal) => {
  const { folder, qemus } = project({
    'a.test.ts': `${HEAD}
      test('long', async ({ board }) => {
        writeFileSync('started', String(process.pid));
        await board.runFor('9000s');
      });`,
  });
  const env = { ...process.env, ...PLAIN_ENV };
  const child = spawn(process.execPath, [VITEST, 'run'], { cwd: folder, env, detached: true });
  onTestFinished(() => void child.kill('SIGKILL'));
  const started = join(folder, 'started');
  const worker = (): number => Number(existsSync(started) && readFileSync(started, 'utf8'));
  await expect.poll(worker, { timeout: 150_000 }).toBeGreaterThan(0);
  expect(qemus()).toHaveLength(1);
  // Ctrl-C reaches the whole group. The harder case is a worker that gets no chance to tidy up.
  process.kill(signal === 'SIGINT' ? -child.pid! : worker(), signal);
  await expect.poll(qemus, { timeout: 30_000 }).toEqual([]);
});

test('a script that forgets to close its board still ends, and takes QEMU with it', async () => {
  const { folder, qemus } = project({
    'a.js': `import { boot } from 'vlynq';
      const board = await boot({ image: process.cwd() + '/a.elf' });
      console.log(await board.waitForLine('hello'));`,
  });
  const outcome = await execute(process.execPath, ['a.js'], { cwd: folder });
  expect(outcome).toEqual({ status: 0, stdout: 'hello world\n', stderr: '' });
  await expect.poll(qemus, { timeout: 30_000 }).toEqual([]);
});

test('shards run apart, and their reports merge into one', async () => {
  const file = (name: string, answer: number): string => `${HEAD}
    test('${name}', async ({ board }) => expect(await board.call('answer')).toBe(${answer}));`;
  const { folder } = project({ 'a.test.ts': file('a', 42), 'b.test.ts': file('b', 0) });
  const shards = await Promise.all(
    ['1/2', '2/2'].map((part) => vitest(folder, [`--shard=${part}`, '--reporter=blob'])),
  );
  expect(shards.map(({ status }) => status).sort()).toEqual([0, 1]);
  const merged = await vitest(folder, ['--merge-reports', '--reporter=junit']);
  expect(merged.status).toBe(1);
  expect(merged.stdout).toMatch(/<testsuites [^>]*tests="2" failures="1"/);
  expect(merged.stdout).toMatch(/<failure.*in serve.*hello world/s);
});

/** How QEMU finds, caches and distrusts vlynq.wasm. */
import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import binaryen from 'assemblyscript/binaryen';
import { describe, expect, onTestFinished, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { packagePath } from '../../../host/paths.js';
import { ensureQemu } from '../../../host/setup/index.js';
import { execute, temporaryFolder, VLYNQ } from '../../support/cli.js';
import { image, pass, runCase } from './cases.js';

const MODEL = packagePath('build/vlynq.wasm');
const I32 = (count: number) => '(param f64' + ' i32'.repeat(count) + ')';

/** The exports that the shim needs, none of which does anything. */
const INERT: Record<string, string> = {
  'interface-version': '(result i32) (i32.const 1)',
  mailbox: '(result i32) (i32.const 0)',
  buffer: '(result i32) (i32.const 0)',
  'power-on': '(param i32) (result i32) (i32.const 1)',
  'ram-pointer': '(param i32 i32) (result i32) (i32.const 0)',
  'written-pages': '(param i32) (result i32) (i32.const 0)',
  save: '(result i32) (i32.const 0)',
  restore: '(param i32) (result i32) (i32.const 0)',
  advance: I32(0),
  configure: `${I32(3)} (result i32) (i32.const 1)`,
  reset: I32(1),
  'set-line': I32(3),
  'read-register': `${I32(4)} (result i32) (i32.const 0)`,
  'write-register': `${I32(5)} (result i32) (i32.const 0)`,
  'read-window': `${I32(4)} (result i32) (i32.const 0)`,
  'write-window': `${I32(5)} (result i32) (i32.const 0)`,
  'read-burst': `${I32(5)} (result i32) (i32.const 0)`,
  'write-burst': `${I32(7)} (result i32) (i32.const 0)`,
  'peek-register': `${I32(2)} (result i32) (i32.const 0)`,
  'explain-link': `${I32(1)} (result i32) (i32.const 0)`,
  'set-trace': I32(1),
  'flush-trace': I32(0),
};

/** Its mailbox says "never". */
function model(changes: Record<string, string>, imports = ''): Uint8Array {
  const functions = Object.entries({ ...INERT, ...changes })
    .filter(([, body]) => body !== '')
    .map(([name, body]) => `(func (export "${name}") ${body})`);
  const never = String.raw`(data (i32.const 6) "\f0\7f")`;
  const text = `(module ${imports} (memory (export "memory") 1) ${never} ${functions.join('\n')})`;
  return binaryen.parseText(text).emitBinary();
}

function saved(bytes: Uint8Array | string): string {
  const path = join(temporaryFolder(), 'other.wasm');
  writeFileSync(path, bytes);
  return path;
}

const onRead = (body: string) => ({ 'read-register': `${I32(4)} (result i32) ${body}` });

describe('a faulty model ends the run with one line', () => {
  test.each<[string, () => Uint8Array | string, RegExp]>([
    ['text', () => 'hello', /not valid WebAssembly/],
    ['nothing', () => '', /not valid WebAssembly/],
    ['half a file', () => readFileSync(MODEL).subarray(0, 5000), /not valid WebAssembly/],
    [
      'a later version',
      () => model({ 'interface-version': '(result i32) (i32.const 2)' }),
      /interface version 2, and this QEMU needs 1/,
    ],
    ['a missing export', () => model({ 'set-line': '' }), /no function 'set-line'/],
    [
      'an export of another type',
      () => model({ advance: '(param i64)' }),
      /'advance' is not of type \(f64\) -> \(\)/,
    ],
    [
      'an unknown import',
      () => model({}, '(import "env" "abort" (func))'),
      /unknown import: `env::abort`/,
    ],
    [
      'an import of another type',
      () => model({}, '(import "vlynq:link/host" "trace" (func))'),
      /incompatible import type for `\S+::trace`/,
    ],
    [
      'a trap',
      () => model(onRead('(unreachable)')),
      /failed, through no fault of the guest.*unreachable/,
    ],
    [
      'endless recursion',
      () =>
        model({ ...onRead('(call $f)') }, '(func $f (result i32) (i32.add (call $f) (call $f)))'),
      /stack exhausted/,
    ],
    [
      'a pointer outside its memory',
      () =>
        model(
          onRead('(call $t (i32.const 65535) (i32.const 2)) (i32.const 0)'),
          '(import "vlynq:link/host" "trace" (func $t (param i32 i32)))',
        ),
      /pointer outside its memory/,
    ],
  ])('%s', async (_, make, cause) => {
    const { status, end, stderr } = await runCase('reset_values', {
      model: saved(make()),
      peer: 'none',
    });
    expect(stderr).toMatch(/^[^\n]*VLYNQ model \S+other\.wasm[^\n]*\n$/);
    expect(stderr).toMatch(cause);
    expect({ status, end }).toEqual({ status: 125, end: 'failure' });
  });
});

test('a model that never returns still meets the time limit', async () => {
  const stuck = saved(model(onRead('(loop $l (br $l)) (i32.const 0)')));
  const { status, stderr } = await runCase('reset_values', {
    model: stuck,
    peer: 'none',
    timeoutSeconds: 0.5,
  });
  expect(stderr).toMatch(/timed out after 0.5 s; QEMU does not answer/);
  expect(status).toBe(124);
});

describe('plain QEMU', () => {
  async function qemu(folder: string, args: string[], cache = join(folder, 'cache')) {
    const board = ['-M', 'c6452', '-display', 'none', '-kernel', image, '-append', 'reset_values'];
    return execute(await ensureQemu(), [...board, ...args], { env: { VLYNQ_CACHE: cache } });
  }

  test('finds the model as it finds firmware, and compiles each content once', async () => {
    const folder = temporaryFolder();
    const compiled = () =>
      readdirSync(join(folder, 'cache/wasm')).map((f) => join(folder, 'cache/wasm', f));
    const run = async () =>
      (await qemu(folder, ['-L', folder, '-global', 'vlynq-link.peer=none'])).stdout;
    copyFileSync(MODEL, join(folder, 'vlynq.wasm'));
    expect(await run()).toBe('passed\n');
    const [file] = compiled();
    const { ino, size } = statSync(file);
    expect(await run()).toBe('passed\n');
    expect(statSync(file).ino).toBe(ino);

    const intact = readFileSync(file);
    const flipped = (at: number) => intact.map((byte, i) => (i === at ? byte ^ 1 : byte));
    for (const damaged of [intact.subarray(0, size >> 1), flipped(size >> 1), flipped(5000), '']) {
      writeFileSync(file, damaged);
      expect(await run()).toBe('passed\n');
      expect(readFileSync(file).equals(intact)).toBe(true);
    }

    writeFileSync(join(folder, 'vlynq.wasm'), model({}));
    expect(await run()).toContain('VLYNQ->REVID is 0x0');
    expect(compiled()).toHaveLength(2);

    // Intact code, but another module's.
    copyFileSync(
      file,
      compiled().find((other) => other !== file)!,
    );
    expect(await run()).toContain('VLYNQ->REVID is 0x0');
  });

  test('does without a cache that it cannot write', async () => {
    const args = [
      '-global',
      `vlynq-link.model=${saved(model({}))}`,
      '-global',
      'vlynq-link.peer=none',
    ];
    expect((await qemu('', args, saved('a file'))).stdout).toContain('VLYNQ->REVID is 0x0');
  });

  test.each([
    ['peer=ram', /must be memory, loopback or none/],
    ['setup=configure:0:2:5', /refused 'configure:0:2:5'/],
    ['setup=configure:0:2', /wrong arguments/],
    ['setup=configure:0:two:1', /wrong arguments/],
    ['setup=configure:0:2:1.5', /wrong arguments/],
    ['setup=restore:0', /no function 'restore' that takes the time/],
    ['setup=:', /no function ''/],
  ])('refuses vlynq-link.%s', async (property, cause) => {
    const { status, stderr } = await runCase('reset_values', {
      qemuArgs: ['-global', `vlynq-link.${property}`],
    });
    expect(stderr).toMatch(cause);
    expect(status).toBe(125);
  });
});

test('a limit on address space is named, with one that is enough', async () => {
  await ensureQemu();
  const run = [process.execPath, VLYNQ, 'run', packagePath('examples/demo/demo.elf')];
  const within = (gib: number) =>
    execute('sh', ['-c', `ulimit -v ${gib * 2 ** 20} && exec "$@"`, 'sh', ...run]);
  const { status, stderr } = await within(4);
  expect([status, stderr]).toEqual([125, expect.stringContaining('`ulimit -v` allows 4.0 GiB')]);
  expect((await within(Number(/limit to (\d+) GiB/.exec(stderr)?.[1]))).status).toBe(0);
});

test('a model with only the first exports of interface 1 gives the same run', async () => {
  const module = binaryen.readBinary(readFileSync(MODEL));
  module.setFeatures(binaryen.Features.All & ~binaryen.Features.GC);
  for (const name of ['inspect-register', 'explain-interrupts', 'register-name'])
    module.removeExport(name);
  const older = { model: saved(module.emitBinary()) };
  expect(await pass('write_and_poll 1', older)).toBe(await pass('write_and_poll 1'));

  const board = await boot({ image, args: ['reset_values'], ...older });
  onTestFinished(() => board.close());
  expect(await board.read32(0x3800_0000)).toBe(0x0001_0206);
});

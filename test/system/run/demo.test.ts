import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import { temporaryFolder, vlynq } from '../../support/cli.js';
import { runImage } from '../../support/run.js';

const demo = packagePath('examples/demo/demo.elf');

test('the image is what the command at the top of its source makes', async () => {
  const cwd = packagePath('examples/demo');
  const [command, args] = /vlynq (cc .*) -o demo\.elf/.exec(
    readFileSync(join(cwd, 'demo.c'), 'utf8'),
  )!;
  const rebuilt = join(temporaryFolder(), 'demo.elf');
  expect(await vlynq([...args.split(' '), '-o', rebuilt], { cwd })).toMatchObject({ status: 0 });
  expect(readFileSync(rebuilt).equals(readFileSync(demo)), `in ${cwd}, run ${command}`).toBe(true);
});

test.each(['memory', 'loopback'] as const)(
  'with the peer %s it measures Table B-2',
  async (peer) => {
    const { status, stdout, stderr } = await runImage(demo, { peer });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/^Link up: 4 pins out, 4 pins in, peer revision 2\.6\n/);
    expect(stdout).toMatch(/interrupt: vector 5\n$/);
    const [single, burst] = stdout.match(/[\d.]+(?= Mbit\/s)/g)!.map(Number);
    expect(Math.abs(single / 126.72 - 1)).toBeLessThan(0.006);
    expect(Math.abs(burst / 285.56 - 1)).toBeLessThan(0.006);
  },
);

test('with no peer it gives up', async () => {
  const result = await runImage(demo, { peer: 'none' });
  expect(result).toMatchObject({ status: 1, stderr: 'demo: no link after 1 ms\n' });
});

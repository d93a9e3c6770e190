import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { RunOptions } from '../../../host/qemu/index.js';
import { compile } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';

/** A chip of each design. */
export const DESIGNS = ['c6452', 'dm6437'] as const;

/** How a case is run and what it must give. By default: status 0, in silence. */
interface Expectation extends RunOptions {
  /** A case of the same file, for a second chip. */
  readonly peerCase?: string;
  /** The one chip that has this case. */
  readonly only?: string;
  readonly status?: number;
  readonly stdout?: string;
  /** One pattern for each of the first lines. Unless `more` is set, there are no others. */
  readonly stderr?: readonly RegExp[];
  readonly more?: boolean;
}

interface Setting extends RunOptions {
  readonly peerChip?: string;
  readonly inDdr2?: boolean;
}

/** A file of the firmware folder, or any other by its URL. */
type Source = string | URL;

const source = (name: Source) =>
  name instanceof URL ? name : new URL(`firmware/${name}.c`, import.meta.url);
const images = new Map<string, Promise<string>>();

/** Linked for L2 by default, so that it runs with DDR2 off and has DDR2 to play with. */
export function buildCases(name: Source, chip = 'c6452', inDdr2 = false): Promise<string> {
  const key = `${String(name)} ${chip} ${inDdr2}`;
  const flags = ['--chip', chip, ...(inDdr2 ? [] : [`-T${chip}-l2.ld`])];
  const image = images.get(key) ?? compile([source(name), source('check')], flags);
  images.set(key, image);
  return image;
}

/** Makes a test of each CASE in a file of the firmware folder. `peerChip` runs the peer's cases. */
export function testCases(
  file: Source,
  expectations: Record<string, Expectation> = {},
  { chip = 'c6452', peerChip = chip, inDdr2, ...common }: Setting = {},
): void {
  const names = readFileSync(source(file), 'utf8').match(/(?<=^CASE\()(?!peer_)\w+/gm) ?? [];
  // An expectation whose case has gone is run too, and fails.
  for (const name of new Set([...names, ...Object.keys(expectations)])) {
    const { only = chip, ...expectation } = expectations[name] ?? {};
    if (only !== chip) continue;
    test(name.replaceAll('_', ' '), async () => {
      const { peerCase, status = 0, stdout = '', stderr = [], more, ...options } = expectation;
      const image = await buildCases(file, chip, inDdr2);
      const peer =
        peerCase === undefined
          ? undefined
          : { image: await buildCases(file, peerChip, inDdr2), chip: peerChip, args: [peerCase] };
      const result = await runImage(image, { ...common, chip, peer, ...options, args: [name] });
      // A backtrace is indented.
      const lines = result.stderr.split('\n').filter((line) => /^\S/.test(line));

      expect(more ? lines.slice(0, stderr.length) : lines).toEqual(
        stderr.map((pattern): unknown => expect.stringMatching(pattern)),
      );
      expect(result.status, result.stderr).toBe(status);
      expect(result.stdout).toBe(stdout);
    });
  }
}

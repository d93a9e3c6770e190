import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/paths.js';
import { ensurePackages } from '../../host/setup/index.js';
import { execute } from '../support/cli.js';
import { userProject, verdicts, vitest } from '../support/project.js';

const EXAMPLE = packagePath('examples/driver');
const BOARDS = ['a C6452', 'a DM6437', 'a C6452 with a DM6437'];

/** For each bug, a test that must fail and what its message must say. */
const CAUGHT: Record<string, [string, RegExp]> = {
  '1-no-wait-for-link': ['gives up if there is no cable', /RCTRL.*LINK.*in (vlynq_open|set_up)/s],
  '2-wrong-region-size': ['fills the buffer to its last word', /no region.*RAMS|RAMS.*no region/s],
  '3-intstatclr-read-modify-write': [
    'serves two vectors that arrive together',
    /calls of vector 1's handler.*INTSTATCLR = 0x00000003/s,
  ],
  '4-intptr-unset': ['sleeps until the peripheral has the sum', /INTPTR/],
  '5-no-recovery': ['sets the peripheral up again after its reset', /RAMS/],
  '6-stale-input': [
    'reads new data after each transfer by EDMA3',
    /stale input: the CPU reads inbox\+\d+ .* in adder_audit.* EDMA3 wrote .*invalidate/,
  ],
  '7-stale-output': [
    'sends by EDMA3 what the CPU has just written',
    /stale output: EDMA3 reads outbox\+0 .* in adder_load_ramp.*write it back/,
  ],
  '8-shared-line': [
    'keeps the count that lies beside the buffer',
    /shared line: .* inbox\+4 .* discards .* inbox\+0 .*align/,
  ],
};

test("the example's suite catches each seeded bug on each board, and says what is wrong", async () => {
  await ensurePackages(['patch']);
  const bugs = readdirSync(join(EXAMPLE, 'bugs')).map((name) => name.replace('.patch', ''));
  expect(bugs.sort()).toEqual(Object.keys(CAUGHT));
  const folder = userProject();
  for (const bug of bugs) {
    const cwd = join(folder, bug);
    for (const part of ['src', 'test']) {
      cpSync(join(EXAMPLE, part), join(cwd, part), { recursive: true });
    }
    const input = readFileSync(join(EXAMPLE, 'bugs', `${bug}.patch`));
    expect(await execute('patch', ['-p1', '--fuzz=0'], { cwd, input })).toMatchObject({
      status: 0,
    });
  }

  const results = verdicts((await vitest(folder, ['--reporter=json', '--no-isolate'])).stdout);
  for (const [bug, [title, message]] of Object.entries(CAUGHT)) {
    const own = results.filter(({ file }) => file.includes(`/${bug}/`));
    for (const board of BOARDS) {
      const result = own.find((each) => each.title === `${title}, on ${board}`);
      expect.soft(result?.failure ?? 'it passed', `${bug} on ${board}`).toMatch(message);
    }
  }
});

import { describe, expect, test, vi } from 'vitest';
import { Output } from '../../host/bench/speed/firmware.js';
import { measure, Report, ROWS, selectRows } from '../../host/bench/speed/index.js';
import { checkResult, type Contest, type Row } from '../../host/bench/speed/row.js';
import { vlynq } from '../support/cli.js';

function row(contest: Contest, overrides: Partial<Row> = {}): Row {
  const heading = { id: 'a/b', work: 'Work', baseline: 'a rival', unit: 'ms' };
  return { ...heading, target: { atMost: 1.5 }, prepare: () => contest, ...overrides };
}

/** A trial that gives these figures, one for each call. */
const figures =
  (...values: number[]) =>
  () =>
    values.shift()!;

describe('measuring', () => {
  test('drops the warm-up and compares medians', async () => {
    const contest = { subject: figures(999, 30, 10, 20), baseline: figures(1, 8, 40, 10) };
    expect(await measure(row(contest), 3)).toMatchObject({
      subject: { median: 20, min: 10, max: 30, samples: [30, 10, 20] },
      baseline: { median: 10, min: 8, max: 40 },
      ratio: 2,
      met: false,
    });
  });

  test('the median of an even count lies between the middle two', async () => {
    const outcome = await measure(row({ subject: figures(1, 9, 1, 2, 4), baseline: 1 }), 4);
    expect(outcome).toMatchObject({ subject: { median: 3 } });
  });

  test('the sides take turns', async () => {
    const calls: string[] = [];
    await measure(row({ subject: () => calls.push('s'), baseline: () => calls.push('b') }), 2);
    expect(calls.join('')).toBe('sbsbsb');
  });

  test('a long row runs once', async () => {
    const subject = vi.fn(() => 1);
    await measure(row({ subject, baseline: 1 }, { long: true }), 5);
    expect(subject).toHaveBeenCalledOnce();
  });

  test.each([
    [{ atMost: 1.5 }, 15, true],
    [{ atMost: 1.5 }, 15.1, false],
    [{ atLeast: 2 }, 20, true],
    [{ atLeast: 2 }, 19.9, false],
  ])('%o with %d against 10 is met: %s', async (target, figure, met) => {
    const outcome = await measure(row({ subject: () => figure, baseline: 10 }, { target }), 1);
    expect(outcome).toMatchObject({ met });
  });

  test('a wrong result gives no figure, and the row still cleans up', async () => {
    const dispose = vi.fn();
    const subject = () => (checkResult('the sum', 3, 4), 1);
    const outcome = await measure(row({ subject, baseline: 1, dispose }), 3);
    expect(outcome).toMatchObject({ error: 'the sum is 3, not 4' });
    expect(outcome).not.toHaveProperty('ratio');
    expect(dispose).toHaveBeenCalledOnce();
  });

  test.each([0, -1, NaN, Infinity])('a figure of %d fails the row', async (figure) => {
    const outcome = await measure(row({ subject: () => figure, baseline: 1 }), 1);
    expect(outcome).toMatchObject({ error: `a trial measured ${figure}` });
  });

  test('a result that a program did not print is an error', () => {
    const output = new Output('sum 12\r\nsummary ok\n', 1);
    expect(output.value('sum')).toBe('12');
    expect(() => output.value('cycles')).toThrow('printed no "cycles"');
  });
});

describe('selecting', () => {
  const contest = { subject: () => 1, baseline: 1 };
  const rows = ['cpu/a', 'cpu/ab', 'link', 'soak'].map((id) =>
    row(contest, { id, long: id === 'soak' }),
  );

  test.each([
    [[], ['cpu/a', 'cpu/ab', 'link']],
    [['cpu/a'], ['cpu/a']],
    [['CPU/*'], ['cpu/a', 'cpu/ab']],
    [
      ['soak', 'cpu/', 'cpu/a'],
      ['cpu/a', 'cpu/ab', 'soak'],
    ],
  ])('%j selects %j', (names, ids) => {
    expect(selectRows(rows, names).map(({ id }) => id)).toEqual(ids);
  });

  test('no two rows share a name', () => {
    expect(new Set(ROWS.map(({ id }) => id)).size).toBe(ROWS.length);
  });
});

test('a line shows the medians, their spread, the ratio and the verdict', async () => {
  const slow = row({ subject: figures(1, 18, 20, 22), baseline: 10 });
  const line = new Report([slow]).line(await measure(slow, 3));
  expect(line.replace(/ +/g, ' ')).toBe('a/b 20 ms ±10% 10 ms 2x 1.8 to 2.2 <= 1.5x MISSED');
});

test('a row against real time is also compared with the host, turn by turn', async () => {
  const contest = { subject: figures(1, 8, 4, 6), baseline: 4, reference: figures(1, 80, 20, 60) };
  const fast = row(contest, { reference: 'the host', target: { atLeast: 1 } });
  const lines = new Report([fast]).line(await measure(fast, 3));
  expect(lines.replace(/ +/g, ' ').split('\n')).toEqual([
    'a/b 6 ms ±34% 4 ms 1.5x 1 to 2 >= 1x met',
    ' 60 ms ±50% 0.1x 0.1 to 0.2 the host',
  ]);
});

describe('vlynq bench speed', () => {
  test('--list names every row', async () => {
    const { stdout } = await vlynq(['bench', 'speed', '--list', '--json']);
    expect(JSON.parse(stdout).map(({ id }: Row) => id)).toEqual(ROWS.map(({ id }) => id));
  });

  test('an unknown row gets one line', async () => {
    expect(await vlynq(['bench', 'speed', 'cpus'])).toEqual({
      status: 2,
      stdout: '',
      stderr: 'vlynq: no row is named "cpus"; --list shows them\n',
    });
  });
});

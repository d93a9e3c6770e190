// The four formats: version 1 of each, what other tools make of them, and names that are not C's.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { ensurePackages } from '../../../host/setup/index.js';
import { binutil } from '../../support/binutils.js';
import { execute, temporaryFolder, vlynq } from '../../support/cli.js';

import { compile } from '../../support/firmware.js';
import { counted, firmware, parseFolded, program, sum } from './support.js';

const EXTENSIONS = ['txt', 'html', 'callgrind', 'folded'];
const stored = (name: string) => fileURLToPath(new URL(`format-1/${name}`, import.meta.url));
const read = (path: string) => readFileSync(path, 'utf8');

async function profileAll(image: string, ...args: string[]) {
  const cwd = temporaryFolder();
  const options = EXTENSIONS.map((extension) => `--profile=a.${extension}`);
  const { status, stderr } = await vlynq(['run', image, '--timeout=25', ...options, ...args], {
    cwd,
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return (extension: string) => join(cwd, `a.${extension}`);
}

/** Cycles, link, caches and IDLE, by what each row of callgrind_annotate's list names. */
async function annotate(path: string, ...options: string[]) {
  await ensurePackages(['valgrind']);
  const args = ['--threshold=100', '--auto=no', '--show-percs=no', ...options, path];
  const { status, stdout, stderr } = await execute('callgrind_annotate', args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const rows = stdout.matchAll(/^ *([\d,]+) +([\d,]+) +([\d,]+) +([\d,]+) +(.*)$/gm);
  return new Map(
    [...rows].map((row) => [row[5], row.slice(1, 5).map((n) => Number(n.replaceAll(',', '')))]),
  );
}

/** The test fails if the page logs an error or asks for anything but itself. */
async function open(path: string) {
  await ensurePackages(['chromium', 'fonts-dejavu-core']);
  const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const problems: unknown[] = [];
  page.on('pageerror', (error) => problems.push(error));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
  onTestFinished(async () => {
    await browser.close();
    expect(problems).toEqual([]);
  });
  await page.goto(pathToFileURL(path).href);
  await page.waitForSelector('.frame');
  return page;
}

test('each format is as version 1 was', async () => {
  const sources = ['start.s', 'counted.s'].map(firmware);
  const flags = [
    '-nostdlib',
    '-Wa,-g',
    `-Wa,--debug-prefix-map=${dirname(fileURLToPath(sources[0]))}=/src`,
  ];
  const path = await profileAll(await compile(sources, flags));
  for (const extension of ['txt', 'callgrind', 'folded']) {
    expect(read(path(extension))).toBe(read(stored(`a.${extension}`)));
  }
  // The page's viewer may change, since each file brings its own.
  const content = (html: string) => html.match(/<meta name="generator".*|.*id="profile">.*/g);
  const page = String(gunzipSync(readFileSync(stored('a.html.gz'))));
  expect(content(page)).toHaveLength(2);
  expect(content(read(path('html')))).toEqual(content(page));
});

test('callgrind_annotate finds the cycles of each function, its own and in total', async () => {
  const path = join(temporaryFolder(), 'a.callgrind');
  await using board = await boot({ image: program, caches: true });
  await board.startProfile();
  await board.waitForExit();
  const profile = await board.profile();
  profile.save(path);

  const [self, total] = [await annotate(path), await annotate(path, '--inclusive=yes')];
  const figures = (cost: object) => Object.values(cost);
  const row = (rows: Map<string, number[]>, name: string) =>
    [...rows].find(([place]) => place.endsWith(`program.c:${name}`))?.[1];
  expect(self.get('PROGRAM TOTALS')).toEqual([await board.cycles(), 0, profile.total.caches, 0]);
  self.delete('PROGRAM TOTALS');
  expect(sum([...self.values()].map(([cycles]) => cycles))).toBe(await board.cycles());
  for (const name of ['work', 'dot', 'gcd', 'fibonacci', 'compare']) {
    expect(row(self, name), name).toEqual(figures(profile.function(name).self));
    expect(row(total, name), name).toEqual(figures(profile.function(name).total));
  }
});

test('the flame graph has the widths of the cycles, and zooms and searches', async () => {
  const page = await open((await profileAll(counted))('html'));
  const frame = (name: string) => page.locator('.frame', { hasText: new RegExp(`^${name}$`) });
  const box = async (name: string) => (await frame(name).first().boundingBox())!;
  const [main, filter] = [await box('main'), await box('filter')];
  expect(filter.width / main.width).toBeCloseTo(3083 / 4212, 2);
  expect(filter.y).toBeGreaterThan(main.y);
  await frame('filter').hover();
  expect(await page.innerText('#status')).toMatch(/^filter: 3,083 cycles .* 44 its own, 1 call$/);

  await frame('by_tail').click();
  expect((await box('by_tail')).width).toBe((await box('all')).width);
  expect(await frame('filter').count()).toBe(0);
  await page.keyboard.press('Escape');
  await page.mouse.move(0, 0);
  await page.fill('#search', 'fir');
  expect(await page.locator('.frame.match').allInnerTexts()).toEqual(['fir', 'fir']);
  expect(await page.innerText('#status')).toMatch(/^Matches: 4,052 cycles/);
  expect(await page.locator('table').first().locator('tr').allInnerTexts()).toEqual([
    expect.stringMatching(/^Self/),
    expect.stringMatching(/^4052\t.*\t4\t1013\t0\t0\t0\tfir\t.*counted\.s:\d+$/),
  ]);
});

test('names from an image stay text', async () => {
  const image = join(temporaryFolder(), 'a.elf');
  const [markup, lines] = ['</script><img/src=x/onerror=alert(1)>', '(1) a;b 7\nfn=c\x1b[2J'];
  const renames = [`--redefine-sym=filter=${markup}`, `--redefine-sym=fir=${lines}`];
  await binutil('objcopy', ...renames, counted, image);
  const path = await profileAll(image);
  const shown = '(1) a;b 7\\x0afn=c\\x1b[2J';

  expect(read(path('txt'))).toContain(shown);
  expect(read(path('txt'))).not.toContain('\x1b');
  const folded = `main;${markup};(1)\\x20a\\x3bb\\x207\\x0afn=c\\x1b[2J`;
  expect(parseFolded(read(path('folded'))).get(folded)).toBe(3039);
  const rows = [...(await annotate(path('callgrind')))];
  expect(rows.find(([place]) => place.endsWith(`:${shown}`))?.[1]).toEqual([4052, 0, 0, 0]);
  const page = await open(path('html'));
  expect(await page.locator('.frame').allTextContents()).toEqual(
    expect.arrayContaining([markup, shown]),
  );
  expect(await page.locator('img').count()).toBe(0);
});

// C I/O while the machine is stopped, reset, saved or cut off from its reader.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { addressesOf } from '../../support/binutils.js';
import { temporaryFolder, VLYNQ } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { freePort, Remote } from '../../support/remote.js';
import { tiElf } from './samples.js';

const reader = await compileText(`#include <fcntl.h>
  #include <stdio.h>
  #include <unistd.h>
  int starts = 5;
  int main(void) {
    int in = open("in", O_RDONLY), log = open("log", O_WRONLY | O_CREAT | O_TRUNC);
    printf("start %d\\n", starts++);
    for (char c; read(in, &c, 1) == 1; write(log, &c, 1)) printf("got %c\\n", c);
  }`);

async function start(image: string, dir?: string) {
  const board = await boot({ image, dir });
  onTestFinished(() => board.close());
  return board;
}

function folderWithInput(): string {
  const dir = temporaryFolder();
  writeFileSync(join(dir, 'in'), 'abcd');
  return dir;
}

test('a snapshot finds open files again, at their positions and untruncated', async () => {
  const dir = folderWithInput();
  const first = await start(reader, dir);
  await first.waitForLine('got c');
  const snapshot = await first.snapshot();
  await first.close();

  const second = await start(reader, dir);
  await second.restore(snapshot);
  expect(await second.waitForLine('got')).toBe('got d');
  await second.waitForExit();
  expect(readFileSync(join(dir, 'log'), 'utf8')).toBe('abcd');

  rmSync(join(dir, 'in'));
  await expect(second.restore(snapshot)).rejects.toThrow(/has "in" open: No such file/);
});

test('a reset loads the image again and starts its files afresh', async () => {
  const board = await start(reader, folderWithInput());
  await board.waitForLine('got b');
  await board.reset();
  expect(await board.waitForLine('start')).toBe('start 5');
  expect(await board.waitForLine('got')).toBe('got a');
});

test("a snapshot taken inside a TI program's main() keeps its result", async () => {
  const [first, second] = [await start(await tiElf()), await start(await tiElf())];
  await first.waitForSymbol('C$$IO$$');
  await second.restore(await first.snapshot());
  expect(await second.waitForExit()).toBe(7);
});

/** `vlynq run`, with its standard streams left open. */
function run(image: string, ...flags: string[]) {
  const child = spawn(process.execPath, [VLYNQ, 'run', image, ...flags]);
  onTestFinished(() => void child.kill());
  const status = once(child, 'exit').then(([code]) => code);
  return { child, status };
}

const echo = await compileText(`#include <stdio.h>
  #include <time.h>
  int main(void) {
    puts("ready");
    int c = getchar();
    printf("%c %lu\\n", c, clock());
    while (c == 'y') puts("y");
  }`);

test('waiting for input takes no virtual time, and outlasts a pause of the machine', async () => {
  const { stdout } = await runImage(echo, { input: 'x' });
  const port = await freePort();
  const { child, status } = run(echo, '--gdb', `${port}`);
  const gdb = await Remote.attach(port, status);
  gdb.send('c');
  await once(child.stdout, 'readable');
  await setTimeout(50);
  expect(await gdb.interrupt()).toMatch(/^T02/);
  expect(await gdb.get('PC')).toBe((await addressesOf(echo))['C$$IO$$']);
  gdb.send('c');
  child.stdin.write('x');
  expect(await text(child.stdout)).toBe(stdout);
  expect(await status).toBe(0);
});

test('a timeout ends a wait for input', async () => {
  const { child, status } = run(echo, '--timeout', '0.5');
  expect(await text(child.stderr)).toMatch(/timed out/);
  expect(await status).toBe(124);
});

test('a program whose reader has gone ends as by SIGPIPE', async () => {
  const { child, status } = run(echo);
  child.stdin.write('y');
  await once(child.stdout, 'readable');
  child.stdout.destroy();
  expect(await status).toBe(141);
});

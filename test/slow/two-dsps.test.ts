import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { runImage } from '../support/run.js';
import { buildMailbox, MAILBOX_OUTPUT } from '../system/soc/mailbox.js';

async function loadEveryCore(): Promise<void> {
  for (let i = 0; i < availableParallelism(); i++) {
    const worker = new Worker('for (;;);', { eval: true });
    onTestFinished(async () => void (await worker.terminate()));
    await once(worker, 'online');
  }
}

test('ten runs of the mailbox example agree to the cycle, the last five under load', async () => {
  const { image, peer } = await buildMailbox();
  const run = () => runImage(image, { peer, timeoutSeconds: 300 });
  const results = [];

  for (let i = 0; i < 5; i++) results.push(await run());
  await loadEveryCore();
  results.push(...(await Promise.all(Array.from({ length: 5 }, run))));

  expect(results[0].status).toBe(0);
  expect(results[0].stdout).toMatch(MAILBOX_OUTPUT);
  expect(results).toEqual(Array(10).fill(results[0]));
});

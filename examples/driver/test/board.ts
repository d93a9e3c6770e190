import { compile } from 'vlynq';
import { boardTest } from 'vlynq/vitest';
import adder from './adder.js';

const sources = ['main.c', 'vlynq_bus.c'].map((name) => new URL(`../src/${name}`, import.meta.url));

/** Every test starts where the firmware has opened the link and entered its main loop. */
export const test = boardTest({
  image: await compile(sources, ['-Wall']),
  peer: adder,
  strict: true,
  timeout: '10ms',
  setup: (board) => board.waitForSymbol('serve'),
});

/** What the driver returns. */
export const OK = 0;
export const NO_LINK = -1;
export const BAD_ARGUMENT = -2;

import { onTestFinished } from 'vitest';
import { type Board, type BoardOptions, boot } from '../../../host/index.js';
import { buildCases } from '../soc/cases.js';

export const image = await buildCases(new URL('firmware/busy.c', import.meta.url), 'c6452', true);

export const OPTIONS = { caches: true, args: ['busy'] };

/** A board of its own, which lasts until the test ends. */
export async function bootBusy(options: Partial<BoardOptions> = {}): Promise<Board> {
  const board = await boot({ image, ...OPTIONS, ...options });
  onTestFinished(() => board.close());
  return board;
}

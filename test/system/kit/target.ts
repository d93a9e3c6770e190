import { onTestFinished } from 'vitest';
import { type Board, type BoardOptions, boot } from '../../../host/index.js';
import { compile } from '../../support/firmware.js';

export const image = await compile(new URL('firmware/target.c', import.meta.url));

export const WINDOW = 0x3800_0200;

/** A board of its own, which lasts until the test ends. */
export async function bootTarget<Controls>(
  options: Partial<BoardOptions<Controls>> = {},
): Promise<Board<Controls>> {
  const board = await boot({ image, ...options });
  onTestFinished(() => board.close());
  return board;
}

export async function openLink(board: Board): Promise<void> {
  await board.waitForSymbol('serve');
  await board.call('open_link');
}

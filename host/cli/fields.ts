/** Options whose value is a list such as `pins=2,clkdir=1`. */
import { InvalidArgumentError } from 'commander';
import type { Parser } from './parsers.js';

/** The name that the user types, with the property that it sets and the parser of its value. */
export type Fields<T> = Readonly<
  Record<string, { [K in keyof T]-?: readonly [K, Parser<T[K]>] }[keyof T]>
>;

export function fields<T>(items: readonly string[], known: Fields<T>): T {
  const entries = items.map((item) => {
    const [word = '', ...value] = item.split('=');
    const name = word.trim().toLowerCase();
    const field = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!field || value.length !== 1) {
      const names = Object.keys(known).join(', ');
      throw new InvalidArgumentError(`Expected NAME=VALUE, where NAME is one of ${names}.`);
    }
    try {
      return [field[0], field[1](value.join(''))] as const;
    } catch (error) {
      throw new InvalidArgumentError(`For ${name}: ${(error as Error).message}`);
    }
  });
  if (new Set(entries.map(([key]) => key)).size < entries.length) {
    throw new InvalidArgumentError('A name is given twice.');
  }
  return Object.fromEntries(entries) as T;
}

export const split = (text: string): string[] =>
  text.split(/[,;]/).filter((item) => item.trim() !== '');

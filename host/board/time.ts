import { inspect } from 'node:util';
import { VlynqError } from '../errors.js';

const UNITS = { s: 1e9, ms: 1e6, us: 1e3, µs: 1e3, ns: 1 } as const;
/** The link counts whole nanoseconds up to this, which is 52 days. */
const MAX_NS = 2 ** 52;

/** A span of virtual time: `'250ns'`, `'1.5ms'`, `'2s'`, or a number of nanoseconds. */
export type Duration = number | `${number}${keyof typeof UNITS}`;

function parse(text: string): number {
  const [, digits, unit] = /^(\d*\.?\d+(?:e\d+)?)\s*([muµn]?s)$/.exec(text.replace('μ', 'µ')) ?? [];
  return Number(digits) * UNITS[unit as keyof typeof UNITS];
}

export function nanoseconds(duration: Duration): number {
  const ns = typeof duration === 'string' ? parse(duration.trim()) : duration;
  if (typeof ns === 'number' && ns >= 0 && ns <= MAX_NS) return Math.round(ns);
  throw new VlynqError(
    `${inspect(duration)} is not a span of 0 to 52 days, such as '250ns', '1.5ms' or '2s'`,
  );
}

export function formatTime(ns: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, size]) => ns >= size) ?? ['ns', 1];
  return `${Number((ns / size).toFixed(3))} ${unit}`;
}

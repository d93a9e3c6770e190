/** How every format writes names, places and shares. */
import { isAbsolute, relative } from 'node:path';
import { hex } from '../../util/hex.js';
import type { Source } from '../names.js';

/** Of all four formats. */
export const VERSION = 1;

/** Keeps a name from an image on its line, and its `special` characters from meaning anything. */
export function escaped(text: string, special: RegExp = /[\p{Cc}\p{Zl}\p{Zp}]/gu): string {
  return text.replace(special, (c) => {
    const code = c.charCodeAt(0);
    return code < 256 ? `\\${hex(code, 2).slice(1)}` : `\\u${hex(code, 4).slice(2)}`;
  });
}

/** `dsp.c:7`, from the working folder if it lies in that. */
export function showSource({ file, line }: Source): string {
  if (!file) return '';
  const near = relative('.', file);
  return `${near.startsWith('..') || isAbsolute(near) ? file : near}${line ? `:${line}` : ''}`;
}

export function percent(part: number, whole: number): string {
  return `${((100 * part) / (whole || 1)).toFixed(1)}%`;
}

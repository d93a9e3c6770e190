/** Backtraces as text, in the manner of Valgrind. */
import { basename, isAbsolute, relative } from 'node:path';
import { hex } from '../util/hex.js';
import { showLine } from '../util/text.js';
import type { Backtrace, Frame, Task } from './types.js';

/** Recursion is folded if it repeats this often, through up to this many frames. */
const FOLD = { times: 4, period: 16 } as const;
/** Of a backtrace that is still long, these many lines are kept at each end. */
const KEPT = { inner: 30, outer: 10 } as const;

const MARKS = [
  ['inlined', 'inlined'],
  ['tailCall', 'tail call'],
  ['guessed', 'guessed'],
] as const;

/** A name cannot steer the terminal, or pass for another frame. */
function asText(text: string): string {
  return showLine(text).replaceAll('\n', '\\x0a');
}

/** An editor can open the path of a file below the current folder. */
function shortPath(file: string): string {
  const path = relative('.', file);
  return path.startsWith('..') || isAbsolute(path) ? basename(file.replaceAll('\\', '/')) : path;
}

function describe(frame: Frame, isFirst: boolean): string[] {
  const { address, function: name = '???', file, line, interrupted } = frame;
  const source = file ? ` (${shortPath(file)}${line ? `:${line}` : ''})` : '';
  const marks = MARKS.map(([flag, mark]) => (frame[flag] ? ` [${mark}]` : '')).join('');
  const text = `${isFirst || interrupted ? 'at' : 'by'} ${hex(address)}: ${name}${source}${marks}`;
  return interrupted ? ['<interrupt or exception>', text] : [text];
}

function fold(lines: readonly string[]): string[] {
  const folded = [];
  for (let at = 0; at < lines.length;) {
    let [period, times] = [1, 1];
    for (let size = 1; size <= FOLD.period; size++) {
      let end = at + size;
      while (end < lines.length && lines[end] === lines[end - size]) end++;
      const count = Math.floor((end - at) / size);
      if (count >= FOLD.times && count * size > period * times) [period, times] = [size, count];
    }
    folded.push(...lines.slice(at, at + period));
    const what = period > 1 ? `the last ${period} frames` : 'the last frame';
    if (times > 1) folded.push(`... ${what} ${times - 1} more times`);
    at += period * times;
  }
  return folded;
}

/** Its lines, which are safe to print. */
export function formatBacktrace({ frames, task, incomplete, notes }: Backtrace): string[] {
  const lines = fold(frames.flatMap((frame, i) => describe(frame, i === 0)));
  const extra = lines.length - KEPT.inner - KEPT.outer;
  if (extra > 1) lines.splice(KEPT.inner, extra, `... ${extra} lines are left out`);
  return [
    ...lines,
    ...(incomplete ? [`The backtrace stops here: ${incomplete}.`] : []),
    ...(task ? [`in task ${task}`] : []),
    ...notes.map((note) => `Note: ${note}.`),
  ].map(asText);
}

export function formatTasks(tasks: readonly Task[]): string[] {
  const ended = tasks.filter(({ state }) => state === 'terminated');
  const others = tasks
    .filter((task) => !ended.includes(task))
    .flatMap(({ name, state, backtrace }) => {
      const lines = formatBacktrace({ ...backtrace, notes: [] }).map((line) => `  ${line}`);
      return [
        `Task ${asText(name)} ${lines.length > 0 ? `is ${state}:` : 'has not started'}`,
        ...lines,
      ];
    });
  const names = asText(ended.map(({ name }) => name).join(', '));
  return names ? [...others, `Tasks that have ended: ${names}`] : others;
}

import { printable } from '../util/text.js';
import type { TestResult } from './run.js';

const ELEMENTS = { failed: 'failure', error: 'error', skipped: 'skipped' } as const;

/** XML has no way to write most control characters, so they are spelled out. */
function text(raw: string): string {
  return printable(raw.replaceAll('\r\n', '\n'))
    .replace(/[\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD')
    .replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${text(String(value)).replaceAll('\n', '&#10;')}"`)
    .join('');
}

/** CI servers show an element's text as its stack trace. */
function problem(name: string, { message, callers }: TestResult): string {
  const start = `<${name}${attributes({ message })}`;
  return callers.length > 0 ? `${start}>${text(callers.join('\n'))}</${name}>` : `${start}/>`;
}

function testCase(result: TestResult): string {
  const { image, outcome, seconds, stdout, stderr } = result;
  return [
    `    <testcase${attributes({ name: image, classname: 'vlynq', time: seconds.toFixed(3) })}>`,
    outcome !== 'passed' && `      ${problem(ELEMENTS[outcome], result)}`,
    stdout && `      <system-out>${text(stdout)}</system-out>`,
    stderr && `      <system-err>${text(stderr)}</system-err>`,
    '    </testcase>',
  ]
    .filter(Boolean)
    .join('\n');
}

export function formatJunit(results: readonly TestResult[], seconds: number): string {
  const count = (which: TestResult['outcome']): number =>
    results.filter(({ outcome }) => outcome === which).length;
  const totals = {
    name: 'vlynq test',
    tests: results.length,
    failures: count('failed'),
    errors: count('error'),
    time: seconds.toFixed(3),
  };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(totals)}>`,
    `  <testsuite${attributes({ ...totals, skipped: count('skipped') })}>`,
    ...results.map(testCase),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

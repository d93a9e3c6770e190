// Adds up the reports of as-pect and of vitest's runs in a folder. A skipped test is a failure.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const folder = process.argv[2];
const read = (name) => readFileSync(join(folder, name), 'utf8');

const specs = /\[Tests\]:\s*(\d+) \/ (\d+)/.exec(stripVTControlCharacters(read('test.log')));
if (!specs) console.log('as-pect reported no tests');
let passed = Number(specs?.[1] ?? 0);
let failed = Number(specs?.[2] ?? 0) - passed;
let skipped = 0;
for (const name of readdirSync(folder).filter((file) => file.endsWith('.json'))) {
  const report = JSON.parse(read(name));
  passed += report.numPassedTests;
  failed += report.numFailedTests;
  skipped += report.numPendingTests + report.numTodoTests;
}
console.log(`${passed} passed, ${failed} failed${skipped ? `, ${skipped} skipped` : ''}`);
process.exitCode = specs && passed > 0 && failed + skipped === 0 ? 0 : 1;

/**
 * Runs the code in the README and docs/, each page in an empty project of its own.
 *
 * A `ts` or `c` block whose first line is a comment with a file's name is saved under that name.
 * Without one, it is a program that must succeed. Blocks of `sh run` are run in order. Any other
 * block, such as `sh` or `ts fragment`, is only for reading.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/paths.js';
import { execute } from '../support/cli.js';
import { PLAIN_ENV, userProject } from '../support/project.js';

interface Page {
  readonly name: string;
  readonly files: Record<string, string>;
  readonly commands: string[];
}

const JITI = packagePath('node_modules/.bin/jiti');
const TSC = packagePath('node_modules/.bin/tsc');
const TSC_FLAGS =
  '--noEmit --strict --skipLibCheck --allowImportingTsExtensions --module nodenext ' +
  '--target es2023 --lib es2023,esnext.disposable,dom';

function readPage(name: string): Page {
  const text = readFileSync(packagePath(name), 'utf8');
  const files: Record<string, string> = {};
  const commands: string[] = [];
  for (const { 1: kind, 2: body, index } of text.matchAll(/^```(.*)\n([^]*?)^```$/gm)) {
    if (kind === 'sh run') commands.push(body);
    if (kind !== 'ts' && kind !== 'c') continue;
    const given = /^(?:\/\/|\/\*) ([\w/.-]+\.(?:ts|c|h))(?: \*\/)?\n/.exec(body)?.[1];
    const file = given ?? `line-${text.slice(0, index).split('\n').length}.${kind}`;
    files[file] = body;
    if (given) continue;
    const cc = `vlynq cc -O2 -Wall -Werror ${file}`;
    if (kind === 'ts') commands.push(`'${JITI}' ./${file}`);
    else if (!/\bmain\(/.test(body)) commands.push(`${cc} -c`);
    else commands.push(`${cc} -o ${file}.elf && vlynq run ${file}.elf --timeout 60`);
  }
  const typescript = Object.keys(files).filter((file) => file.endsWith('.ts'));
  if (typescript.some((file) => file.endsWith('.test.ts'))) commands.push('vitest run');
  if (typescript.length > 0) commands.push(`'${TSC}' ${TSC_FLAGS} ${typescript.join(' ')}`);
  return { name, files, commands };
}

const docs = readdirSync(packagePath('docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...docs.map((name) => `docs/${name}`)].map(readPage);

test.for(pages.filter(({ commands }) => commands.length > 0))('$name', async (page) => {
  const cwd = userProject(page.files);
  const PATH = [join(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  for (const command of page.commands) {
    const run = await execute('bash', ['-ec', command], { cwd, env: { ...PLAIN_ENV, PATH } });
    expect(run.status, `${command}\n${run.stdout}${run.stderr}`).toBe(0);
  }
});

test("the README's first test takes under 40 lines of TypeScript", () => {
  const { files } = readPage('README.md');
  const named = Object.keys(files).filter((file) => /^(?!line-).*\.ts$/.test(file));
  const text = named.map((file) => files[file]).join('');
  expect(text).toMatch(/definePeer.*boardTest|boardTest.*definePeer/s);
  expect(text.trimEnd().split('\n').length).toBeLessThan(40);
});

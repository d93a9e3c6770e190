import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packagePath } from '../../host/paths.js';
import { execute, type Outcome, temporaryFolder } from './cli.js';

export const VITEST = packagePath('node_modules/vitest/vitest.mjs');

/** So that a vitest inside a test does not take itself for one of our workers. */
export const PLAIN_ENV = { NO_COLOR: '1', FORCE_COLOR: undefined, VITEST_WORKER_ID: undefined };

/** Scripts, which begin with `#!`, are made executable. */
export function writeFiles(folder: string, files: Readonly<Record<string, string>>): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
}

/** A user's project, with this checkout's build installed as `vlynq`. It lasts for one test. */
export function userProject(files: Readonly<Record<string, string>> = {}): string {
  const folder = temporaryFolder();
  writeFiles(folder, {
    'package.json': '{ "type": "module" }',
    'vitest.config.js': `export default { test: {
      testTimeout: 120000, server: { deps: { external: [/\\/dist\\//] } } } };`,
    ...files,
  });
  const link = (target: string, name: string): void => {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(packagePath(target), join(folder, 'node_modules', name));
  };
  link('.', 'vlynq');
  link('bin/vlynq.js', '.bin/vlynq');
  for (const name of ['vitest', '@types', '.bin/vitest']) link(`node_modules/${name}`, name);
  return folder;
}

export function vitest(
  cwd: string,
  args: readonly string[] = [],
  env: NodeJS.ProcessEnv = {},
): Promise<Outcome> {
  return execute(process.execPath, [VITEST, 'run', ...args], {
    cwd,
    env: { ...PLAIN_ENV, ...env },
  });
}

interface JsonReport {
  testResults: {
    name: string;
    message: string;
    assertionResults: { title: string; status: string; failureMessages: string[] }[];
  }[];
}

/** Each test of vitest's JSON report, with what it failed with. */
export function verdicts(json: string): { file: string; title: string; failure?: string }[] {
  return (JSON.parse(json) as JsonReport).testResults.flatMap(({ name, message, ...rest }) => [
    ...(message ? [{ file: name, title: 'the file itself', failure: message }] : []),
    ...rest.assertionResults.map(({ title, status, failureMessages }) => ({
      file: name,
      title,
      failure: status === 'passed' ? undefined : failureMessages.join('\n') || status,
    })),
  ]);
}

import { relative } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { packagePath } from '../../../host/paths.js';

/** Mark what leaks with `@internal`, or declare it with `Uint8Array` in place of `Buffer`. */
test("the package's types check without @types/node and without the DOM", () => {
  const options = {
    ...{ strict: true, noEmit: true, types: [], lib: ['lib.es2022.d.ts'] },
    ...{ module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022 },
  };
  const host = ts.createCompilerHost(options);
  host.fileExists = (path) => !path.includes('/@types/node/') && ts.sys.fileExists(path);
  const entries = ['index', 'vitest/index', 'vitest/plugin'];
  const paths = entries.map((entry) => packagePath(`dist/${entry}.d.ts`));
  const program = ts.createProgram(paths, options, host);

  // vitest's own declarations do need Node's.
  const ours = program.getSourceFiles().filter((f) => f.fileName.startsWith(packagePath('dist')));
  expect(ours.length).toBeGreaterThan(entries.length);
  const errors = ours
    .flatMap((file) => program.getSemanticDiagnostics(file))
    .map(({ file, messageText }) => {
      const text = ts.flattenDiagnosticMessageText(messageText, ' ');
      return `${relative(packagePath(''), file.fileName)}: ${text.slice(0, 60)}`;
    });
  expect([...new Set(errors)]).toEqual([]);
});

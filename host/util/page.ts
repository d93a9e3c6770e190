/** The start of a page that needs nothing else, and that can run no script but its own. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packagePath } from '../paths.js';

export function escapeHtml(text: string): string {
  return text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export interface Page {
  readonly title: string;
  /** Names the format and its version. */
  readonly generator: string;
  /** The folder in host/ that has page.css, body.html and the modules. */
  readonly folder: string;
  /** Each comes after those that it imports. They become one script, so they share one scope. */
  readonly modules: readonly string[];
}

export function pageStart({ title, generator, folder, modules }: Page): string {
  const read = (path: string): string => readFileSync(packagePath(path), 'utf8');
  const style = read(`host/${folder}/page.css`);
  const code = modules.map((name) => read(`dist/${folder}/${name}.js`));
  const script = code.join('').replace(/^import [^;]*;\n/gm, '');
  const hash = (text: string): string =>
    `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; style-src ${hash(style)}; script-src ${hash(script)}`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="${generator}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${escapeHtml(title)}</title>
<style>${style}</style>
<script type="module">${script}</script>
${read(`host/${folder}/body.html`)}`;
}

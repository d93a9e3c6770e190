#!/usr/bin/env node
import { existsSync } from 'node:fs';

// Only a checkout has this script. It brings dist/ and the Wasm module up to date.
const build = new URL('../scripts/build.js', import.meta.url);
if (existsSync(build)) await import(build.href);

const { main } = await import('../dist/cli/main.js');
await main(process.argv.slice(2));

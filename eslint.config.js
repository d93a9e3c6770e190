import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { layersRule } from './scripts/eslint-layers.js';
import { assemblyLayers } from './scripts/link/layers.js';

/** A part of host/ imports only from those in later lines, and from itself. */
const LAYERS = [
  ['cli', 'vitest'],
  ['index.ts'],
  ['runner', 'bench'],
  ['board'],
  ['qemu'],
  ['peer', 'coverage', 'backtrace', 'profile'],
  ['images'],
  ['debuginfo'],
  ['trace', 'fuzz'],
  ['link', 'setup'],
  ['chips'],
  ['util'],
  ['errors.ts', 'paths.ts'],
];

export default defineConfig(
  { ignores: ['build', 'dist', '**/generated'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      'max-lines': ['error', 600],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['**/*.js'],
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['host/**/*.ts'],
    plugins: { vlynq: { rules: { layers: layersRule(LAYERS) } } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'vlynq/layers': 'error',
    },
  },
  {
    files: ['host/**/*.ts'],
    ignores: ['host/cli/**'],
    rules: { 'no-restricted-imports': ['error', 'commander'] },
  },
  assemblyLayers,
  {
    // AssemblyScript has 64-bit integer literals, and its `==` is strict.
    files: ['assembly/**/*.ts'],
    rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' },
  },
);

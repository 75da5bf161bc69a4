import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// What each folder of the library may import, besides itself. See docs/architecture.md.
const LAYERS = {
  protocol: [],
  store: [],
  testing: [],
  nest: ['protocol'],
  errors: ['protocol'],
  client: ['protocol'],
  voice: ['protocol', 'client'],
  react: ['protocol', 'client', 'voice'],
  settings: ['protocol'],
  schema: ['protocol', 'errors'],
  discovery: ['protocol', 'nest', 'settings', 'schema'],
  cli: ['protocol', 'settings', 'discovery'],
  catalog: ['protocol', 'nest', 'errors', 'settings', 'schema', 'discovery'],
  execution: ['protocol', 'nest', 'errors', 'settings', 'schema', 'discovery', 'catalog', 'store'],
  realtime: ['protocol', 'errors', 'settings', 'execution'],
  http: ['protocol', 'nest', 'errors', 'settings', 'catalog', 'execution', 'realtime'],
  mcp: ['protocol', 'nest', 'errors', 'catalog', 'execution', 'http'],
  playground: ['settings', 'http'],
  'playground/page': ['protocol', 'client', 'voice'],
};
const RUNS_IN_A_BROWSER = ['protocol', 'client', 'voice', 'react', 'playground/page'];
const NEST_INTERNALS = { regex: '^@nestjs/[^/]+/', message: "Only nest/ imports Nest's internals." };
const folders = Object.keys(LAYERS).filter((name) => !name.includes('/'));

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const others = folders.filter((name) => name !== layer && !allowed.includes(name));
  const inBrowser = RUNS_IN_A_BROWSER.includes(layer);
  const patterns = [
    // The page's types vanish in its bundle.
    {
      regex: `^(\\.\\./)+(${others.join('|')})/`,
      message: 'Imports point one way.',
      allowTypeImports: layer === 'playground/page',
    },
    {
      regex: '^(\\.\\./)+[^/]+\\.js$(?<=(index|module|providers|boot-checks)\\.js)',
      message: 'Only the root wires the module.',
    },
    ...(layer === 'nest' ? [] : [NEST_INTERNALS]),
    ...(inBrowser
      ? [
          {
            regex: layer === 'react' ? '^(?!react$)[^.]' : '^[^.]',
            message: 'Browser code has no dependencies.',
            allowTypeImports: layer === 'playground/page' || layer === 'voice',
          },
        ]
      : []),
  ];
  return {
    files: [`libs/navai/src/${layer}/**/*.ts`],
    ignores: ['**/*.spec.ts'],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
});

export default defineConfig(
  { ignores: ['**/dist/', '**/*.generated.ts', 'coverage/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  {
    files: ['src/**/*.ts', 'libs/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['test/**', '**/*.spec.ts'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['libs/navai/src/*.ts'],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [NEST_INTERNALS] }] },
  },
  layerRules,
);

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Which of our packages each project may import. Data flows along these arrows only. */
const MAY_IMPORT = {
  'libs/model-params': [],
  'libs/billing': [],
  'libs/heuristics': ['model-params', 'billing'],
  'apps/client': ['model-params', 'billing', 'heuristics'],
  'apps/ingest': ['model-params'],
};

const boundaries = Object.entries(MAY_IMPORT).map(([project, allowed]) => {
  const patterns = [
    {
      group: ['@claude-turbo/*', ...allowed.map((name) => `!@claude-turbo/${name}`)],
      message: `${project} may import only: ${allowed.join(', ') || 'nothing of ours'}.`,
    },
    {
      regex: '^(\\.\\./)+((apps|libs)/|(client|ingest|billing|heuristics|model-params)/src/)',
      message: 'Import another project by its package name.',
    },
  ];
  if (project.startsWith('libs/')) {
    patterns.push({
      regex: '^(node:)?(fs|os|net|https?|child_process|worker_threads)(/|$)',
      message: 'Libraries are pure: files, network and storage come in through an interface.',
    });
  }
  return {
    files: [`${project}/src/**/*.ts`],
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
});

export default defineConfig(
  { ignores: ['**/dist/', '**/generated/', '.nx/'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
    },
  },
  {
    files: ['{apps,libs}/*/src/**/*.ts'],
    ignores: ['**/*.test.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-argument': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-call': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  boundaries,
);

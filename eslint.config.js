import { readdirSync } from 'node:fs';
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

/** Within a project, a folder may import only those before it. Each line is one layer. */
const FOLDER_ORDER = {
  'apps/client': 'platform state wire agents runtime features entry',
  'apps/ingest': 'infrastructure event-log projections decisions features',
  'libs/heuristics': `
    text shell habits engine
    pointers diffs logs json matches outline repeats
    rules levers stages`,
};

function projectPatterns(project) {
  const allowed = MAY_IMPORT[project];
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
  return patterns;
}

const restrict = (folder, patterns) => ({
  files: [`${folder}/**/*.ts`],
  ignores: ['**/*.test.ts'],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

function folderBoundaries(project) {
  const order = FOLDER_ORDER[project].trim().split(/\s+/);
  const unplaced = readdirSync(new URL(`${project}/src`, import.meta.url), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && ![...order, 'generated'].includes(entry.name))
    .map(({ name }) => `${project}/src/${name}`);
  if (unplaced.length > 0) throw new Error(`Give ${unplaced.join(', ')} a place in FOLDER_ORDER.`);

  return order.slice(0, -1).map((folder, at) =>
    restrict(`${project}/src/${folder}`, [
      ...projectPatterns(project),
      {
        regex: `^(\\.\\./)+(${order.slice(at + 1).join('|')})/`,
        message: `${folder} may import only the folders before it in FOLDER_ORDER.`,
      },
    ]),
  );
}

const boundaries = [
  ...Object.keys(MAY_IMPORT).map((project) => restrict(`${project}/src`, projectPatterns(project))),
  ...Object.keys(FOLDER_ORDER).flatMap(folderBoundaries),
];

const queriesOnlyInStores = [
  'ImportDeclaration[source.value=/^pg$|(generated.client|database.database|json-rows)\\.ts$/]',
  'MemberExpression[object.name="tx"]',
  'MemberExpression[property.name=/^(query|\\$(query|execute)Raw(Unsafe)?)$/]',
].map((selector) => ({ selector, message: 'Only a *.store.ts file may query the database.' }));

const featuresMeetThroughServices = {
  selector:
    'ImportDeclaration[source.value=/^\\.\\..[a-z]/]:not([source.value=/\\.(module|service|schemas)\\.ts$/])',
  message: "Import only another feature's module, services and schemas.",
};

const restrictServer = (files, restrictions, ignores = []) => ({
  files: [`apps/ingest/src/${files}`],
  ignores: ['**/*.test.ts', ...ignores],
  rules: { 'no-restricted-syntax': ['error', ...restrictions] },
});

/** Where several of these match a file, the last one applies. */
const serverBoundaries = [
  restrictServer('*/**/*.ts', queriesOnlyInStores, ['**/*.store.ts', '**/database/*']),
  restrictServer('features/*/*.ts', [...queriesOnlyInStores, featuresMeetThroughServices]),
  restrictServer('features/*/*.store.ts', [featuresMeetThroughServices]),
];

export default defineConfig(
  { ignores: ['**/dist/', '**/.compiled/', '**/generated/', '.nx/', '.cache/'] },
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
  serverBoundaries,
);

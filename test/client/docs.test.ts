import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { reportSchema, RULE_IDS } from '@claude-turbo/model-params';
import { expect, test } from 'vitest';
import { CONFIG_KEYS } from '../../apps/client/src/state/config/keys.ts';
import { newMachine } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const lacking = (text, names, written) => names.filter((name) => !text.includes(written(name)));

test('every rule and lever has a section and a test', () => {
  const sections = textOf('docs/reference/rules.md') + textOf('docs/reference/levers.md');
  const files = ['rules', 'levers'].flatMap((folder) =>
    readdirSync(join(ROOT, 'libs/heuristics/src', folder)),
  );

  expect(lacking(sections, RULE_IDS, (id) => `\n### ${id}\n`)).toEqual([]);
  const sources = files.filter((name) => /^[a-z]\d+-[\w-]+\.ts$/.test(name));
  expect(sources.filter((name) => !files.includes(name.replace(/ts$/, 'test.ts')))).toEqual([]);
});

test('every config key and every field of the report is documented', () => {
  expect(
    lacking(textOf('docs/reference/configuration.md'), CONFIG_KEYS, (key) => `| \`${key}`),
  ).toEqual([]);
  expect(
    lacking(
      textOf('docs/reference/privacy.md'),
      Object.keys(reportSchema.shape),
      (key) => `\`${key}\``,
    ),
  ).toEqual([]);
});

test('every command and option that a page tells the reader to type exists', async () => {
  const machine = await newMachine();
  const code = PAGES.flatMap((page) => textOf(page).match(/```sh\n[^`]*```|`[^`\n]+`/g) ?? []);
  const typed = code.join('\n').matchAll(/(?:^ *|`)claude-turbo ([a-z]+)([^`#\n]*)/gm);
  const optionsOf = new Map();
  for (const [, command, rest] of typed) {
    const options = rest.split(' -- ')[0].match(/--[a-z][\w-]*/g) ?? [];
    optionsOf.set(command, [...(optionsOf.get(command) ?? []), ...options]);
  }

  expect(optionsOf.size).toBeGreaterThan(15);
  const help = await machine.turbo('--help');
  expect(lacking(help, [...optionsOf.keys()], (command) => `\n  ${command} `)).toEqual([]);
  for (const [command, options] of optionsOf) {
    if (options.length === 0) continue;
    expect(lacking(await machine.turbo(command, '--help'), options, String)).toEqual([]);
  }
});

test('the README lists every page, and every link leads somewhere', () => {
  expect(lacking(textOf('README.md'), PAGES.slice(1), (page) => `(${page})`)).toEqual([]);

  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

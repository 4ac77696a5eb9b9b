import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../../../test/rig/seed.ts';
import { blocksOf, sentencesOf } from './blocks.ts';
import { derive } from './derive.ts';

const SAMPLES = new URL('samples/', import.meta.url);

/** Every line that changes, by its number. All others must come through as they are. */
const EXPECTED = {
  'german.txt': { 6: '- formatting=rustfmt' },
  'house-rules.txt': {},
  'identity.txt': {
    1: 'role=senior backend engineer; your_name=Quill',
    3: 'your_tone=friendly and direct',
    5: 'replies=concise',
  },
  'monorepo.txt': {
    7: '- unit_tests=Vitest',
    14: '- unit_tests=testify',
    16: '- go_version=1.23. Ask before changing `go.mod`.',
  },
  'python-service.txt': {
    9: 'dependency_management=uv (always); testing=pytest',
    16: '* formatter=ruff',
    17: '* python_version=3.12',
  },
  'web-app.txt': {
    7: '- code_language=TypeScript',
    8: '- framework=Next.js',
    9: '- package_manager=pnpm',
    10: '- styling=Tailwind',
    11: '- database=PostgreSQL 16',
    16: '- start_server=`pnpm dev`',
    17: '- run_tests=`pnpm test`',
    18: '- lint=`pnpm lint`',
  },
};

test.each(readdirSync(SAMPLES))('each line of %s is encoded or kept in place', (name) => {
  const source = readFileSync(new URL(name, SAMPLES), 'utf8');
  const lines = source.split('\n').map((line, at) => EXPECTED[name][at + 1] ?? line);
  const { text, instructions } = derive(source);
  expect(text).toBe(lines.join('\n'));
  const reported = instructions.filter(({ encoded }) => encoded).map(({ line }) => String(line));
  expect(reported).toEqual(Object.keys(EXPECTED[name]));
});

test.each([
  ['Do not use Jest for testing.', 'negation'],
  ['Use no mocks for testing.', 'negation'],
  ['Use Jest for testing if it is installed.', 'condition'],
  ['Use tabs for indentation. Except in YAML.', 'exception'],
  ['Use Jest for testing, since it is fast.', 'reason'],
  ['Use Jest only for testing.', 'scope'],
  ['Use Jest in web for testing.', 'no exact form'],
  ['Use Jest or Vitest for testing.', 'no exact form'],
  ['Use const for performance.', 'no exact form'],
  ['Use `--ci` to run tests.', 'no exact form'],
  ['Use `make` to build badly.', 'no exact form'],
  ['Use Jest for testing?', 'no exact form'],
  ['Use Jest for testing!', 'no exact form'],
  ['Use @docs/jest.md for testing.', 'no exact form'],
  ['Use tabs for indentation\nin Makefiles.', 'no exact form'],
  ['Use tabs for indentation. Makefiles need them.', 'context'],
  ['    Use Jest for testing.', 'context'],
  ['- Use Jest for testing.\n\n  Ask first.', 'context'],
  ['**Wrong**\n\n- Use Jest for testing.', 'context'],
  ['- On Windows:\n- Use Jest for testing.', 'context'],
  ["## Don'ts\n- Use Jest for testing.", 'context'],
])('%j is kept: %s', (source, reason) => {
  const { text, instructions } = derive(source);
  expect(text).toBe(source);
  expect(instructions.find((one) => /use /i.test(one.text)).kept_because).toBe(reason);
});

test.each([
  '````\n```\n\nUse Jest for testing.\n\n```\n````',
  '~~~\n```\n\nUse Jest for testing.\n\n~~~',
  '- ```\n\nUse Jest for testing.\n\n  ```',
  '```\n\nUse Jest for testing.',
  'Use Jest for testing\n---',
  'Text <!--\n\nUse Jest for testing.\n\n-->',
])('%j holds nothing to encode', (source) => {
  expect(derive(source).text).toBe(source);
});

test('a fence may be of any length', () => {
  expect(derive('~'.repeat(250_000) + '\ncode').unclosedLine).toBe(1);
});

const plain = fc.constantFrom(
  'Use Jest for testing.',
  'The database is SQLite',
  'Run the tests with `make check. All`.',
  'You are a tutor.',
);
const line = fc
  .tuple(
    fc.constantFrom('', '', '- ', '- ', '  - ', '1. ', '# ', '> '),
    fc.oneof(plain, fc.constantFrom('', '', '```', '---', '<!--', '-->', 'Not:'), fc.string()),
    fc.constantFrom('\n', '\n\n', '\r\n', '\r', ' '),
  )
  .map((parts) => parts.join(''));
const markdown = fc.array(line, { maxLength: 12 }).map((lines) => lines.join(''));

test('blocks hold every word once, in order, and sentences every character', () => {
  fc.assert(
    fc.property(markdown, (source) => {
      const joined = blocksOf(source).map(({ lead, text }) => lead + text);
      expect(joined.join('').replace(/\s/g, '')).toBe(source.replace(/\s/g, ''));
      expect(sentencesOf(source).join('')).toBe(source);
    }),
  );
});

test('only what is reported as encoded changes, nothing grows, and a second pass is idle', () => {
  fc.assert(
    fc.property(markdown, (source) => {
      const { text, instructions } = derive(source);
      const [before, after] = [blocksOf(source), blocksOf(text)];
      const expected = before.map((block) => {
        const { encoded } = instructions.find(({ line }) => line === block.line) ?? {};
        return [block.kind, block.lead, encoded ?? block.text];
      });
      expect(after.map((block) => [block.kind, block.lead, block.text])).toEqual(expected);
      expect(text.length).toBeLessThanOrEqual(source.length);
      expect(derive(text).text).toBe(text);
    }),
    runs(500),
  );
});

test('a word that is put into a sentence is never lost', () => {
  const word = fc.oneof(
    fc.constantFrom('not', 'never', 'rarely', 'unless', 'only', 'nicht', 'legacy', 'here'),
    fc.stringMatching(/^[q-z]{5}$/),
  );
  fc.assert(
    fc.property(plain, word, fc.nat(7), (sentence, extra, at) => {
      const { text } = derive(sentence.split(' ').toSpliced(at, 0, extra).join(' '));
      expect(text).toContain(extra);
    }),
    runs(500),
  );
});

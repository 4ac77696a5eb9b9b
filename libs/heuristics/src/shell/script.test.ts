import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mayWrite } from './effects.ts';
import { MAX_COMMAND_LENGTH, parseScript, soleCommand } from './script.ts';

const sole = (source) => soleCommand(parseScript(source, '/project'));

test('quotes, assignments, a cd and error redirections are seen through', () => {
  expect(sole(`cd 'a b' && CI=1 "git" l\\og 2>&1`)).toMatchObject({
    argv: ['git', 'log'],
    cwd: '/project/a b',
  });
});

test.each([
  'a | b',
  'a > f',
  'a &> f',
  'a 2> f',
  'a < f',
  'a <<E\nx\nE',
  'a &',
  'a; b',
  'a $(b)',
  'a "`b`"',
  'X=$(b) a',
  'a $X',
  '(a)',
  'for x in 1; do a; done',
  'cd $X && a',
  'cd - && a',
  'a "unclosed',
  `a ${'x'.repeat(MAX_COMMAND_LENGTH)}`,
])('%.30s is not a sole command', (source) => expect(sole(source)).toBeUndefined());

test.each([
  ['cat a | grep b | sort', false],
  ['git diff && npx tsc', false],
  ['sed -n 1,5p a', false],
  ['sed -i s/a/b/ a', true],
  ['echo a > b', true],
  ['cat $(rm a)', true],
  ['git checkout .', true],
  ['./anything', true],
])('%s may write: %s', (source, writes) => {
  expect(mayWrite(parseScript(source, '/'))).toBe(writes);
});

test('any words survive quoting and parsing', () => {
  const quote = (word) => `'${word.replaceAll("'", `'\\''`)}'`;
  fc.assert(
    fc.property(fc.array(fc.string({ unit: 'grapheme' })), (words) => {
      expect(sole(['run', ...words.map(quote)].join(' '))?.argv).toEqual(['run', ...words]);
    }),
  );
});

test('no jumble of shell syntax makes it throw', () => {
  const pieces = [...'()|&;<>{}[]$`"\'\\#=*~! \n', 'cd ', 'if ', 'do ', '<<', '$((', 'a'];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 60 }), (source) => {
      for (const { start, end } of parseScript(source, '/').commands) {
        expect(start).toBeLessThanOrEqual(end);
      }
    }),
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../../../test/rig/seed.ts';
import { longSkillsIn, withShortSkills } from './skill-listing.ts';

const MORE = ' More about it.'.repeat(40);

test.each([
  ['Edits settings.json, e.g. its hooks.', 'Edits settings.json, e.g. its hooks.'],
  ['Builds apps\nTRIGGER when asked.', 'Builds apps'],
  ['图表を描く。二つ目。', '图表を描く。'],
  ['Costs $& and $1!', 'Costs $& and $1!'],
])('the first sentence of %j', (description, first) => {
  const listing = `Skills:\n\n- kit:one: ${description}${MORE}\n- two: Stays.${MORE}\n\nThe end.`;
  const { text } = withShortSkills(listing, ['kit:one'], '/o.txt');
  expect(text).toContain(
    `Skills:\n\n- kit:one: ${first}\n- two: Stays.${MORE}\n\nThe end.\n\n[claude`,
  );
  expect(longSkillsIn(listing)).toEqual(['kit:one', 'two']);
});

test('a list is left alone where too little would go', () => {
  expect(withShortSkills('- a: One. Two.', ['a'], '/o.txt')).toBeUndefined();
  expect(longSkillsIn('- a: One sentence.\n- b')).toEqual([]);
});

test('every skill keeps its name, and every line that is shown starts a line of the list', () => {
  const words = fc.array(fc.constantFrom('word', '. ', '\n', '- ', ': ', '。', ' ', 'é'));
  const entries = fc.array(
    words.map((parts) => parts.join('') + MORE),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(entries, (descriptions) => {
      const listing = descriptions.map((text, at) => `- s${at}: ${text}`).join('\n');
      const short = withShortSkills(listing, longSkillsIn(listing), '/o.txt');
      const shown = (short?.text.replace(/\n\n\[claude-turbo.*$/, '') ?? listing).split('\n');
      for (const at of descriptions.keys()) {
        expect(shown.some((line) => line.startsWith(`- s${at}: `))).toBe(true);
      }
      const lines = listing.split('\n');
      expect(shown.filter((line) => !lines.some((whole) => whole.startsWith(line)))).toEqual([]);
    }),
    runs(100),
  );
});

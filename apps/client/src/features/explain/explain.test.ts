import { readFileSync } from 'node:fs';
import { RULE_IDS } from '@claude-turbo/model-params';
import { expect, test } from 'vitest';
import { explain, findRule } from './explain.ts';

const textOf = (page) => readFileSync(new URL(`../../../../../${page}`, import.meta.url), 'utf8');

test.for(RULE_IDS)(
  'the docs show the before and after that the engine gives for %s',
  async (id) => {
    const { before, after } = (await explain(id)).example;
    const page = textOf(`docs/reference/${id.startsWith('C') ? 'levers' : 'rules'}.md`);
    const section = page.split(`\n### ${id}\n`)[1]?.split('\n### ')[0];
    expect(after).not.toBe(before);
    expect(section).toContain(`\`\`\`text\nBefore:\n${before}\n\nAfter:\n${after}\n\`\`\``);
  },
);

test("the README's example is the engine's too", async () => {
  const { before, after } = (await explain('D1_log')).example;
  expect(textOf('README.md')).toContain(`Before:\n${before}\n\nAfter:\n${after}\n`);
});

test.for([
  ['h2', 'H2_large_read'],
  ['D1_log', 'D1_log'],
  ['Long files outlined', 'H2_large_read'],
  ['keep_warm', 'C4_keep_warm'],
])('"%s" names %s', ([typed, id]) => {
  expect(findRule(typed)).toBe(id);
});

test('an unknown or unclear name is refused, with what to do', () => {
  expect(() => findRule('H9')).toThrow('"claude-turbo explain" lists them');
  expect(() => findRule('search')).toThrow('H5_redundant_search or D4_search');
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fakeAgent } from '../../../../test/rig/fake-agent.ts';
import { runs } from '../../../../test/rig/seed.ts';
import { readBytes } from '../../../../apps/client/src/agents/claude-code/gutter.ts';

const DEBRIS = [
  '',
  ' ',
  '\t',
  '\r',
  '\0',
  '\ud800',
  '🧮',
  '\u001b[',
  '\\',
  '"',
  '__proto__',
  '9'.repeat(30),
];
const HASH = '5d41c7e09b3a4f6288e1a07c3b9d52f4aa0b13c2';

const bash = (command) => (agent, text) => agent.bash(command, text);
const read = (path) => (agent, text) => agent.files.set(path, text) && agent.read(path);

/** For each rule: how its output comes about, and lines of the kind that it looks for. */
const CASES = [
  [
    'H6_unscoped_git_log',
    bash('git log'),
    [`commit ${HASH}\nAuthor: A <a@b.invalid>\nDate:   today\n\n    Mend it\n`],
  ],
  ['H7_recursive_listing', bash('find .'), ['./src/parts/a.ts', "find: './b': Permission denied"]],
  ['H2_large_read', read('/a.txt'), ['function total() {', '}', 'class Cart:']],
  ['H2_large_read', read('/a.md'), ['# Title', '```', 'Words', '===', '---']],
  ['H2_large_read', read('/a.css'), ['.cart {', '}', '@media print {', '/*', '*/', 'url("']],
  [
    'H2_large_read',
    read('/a.html'),
    ['<main id="a">', '<script>', '</script>', '<style>', '<!--', '-->'],
  ],
  ['H2_large_read', read('/a.json'), ['{', '},', '"key": [', '],', '"name": 1,']],
  [
    'P2_base64_image',
    bash('./run'),
    [`data:image/png;base64,${'QUJD'.repeat(300)}`, 'data:image/'],
  ],
  ['P3_large_result', bash('./run'), ['row '.repeat(40), 'error: no disk']],
  [
    'D1_log',
    bash('go test -v'),
    ['=== RUN   TestA', '--- PASS: TestA (0.00s)', '--- FAIL: TestB', 'ok'],
  ],
  [
    'D2_diff',
    bash('git diff'),
    [
      'diff --git a/yarn.lock b/yarn.lock',
      '--- a/yarn.lock',
      '+++ b/yarn.lock',
      '@@ -1,9 +1,9 @@',
      '+new',
      '-old',
      ' same',
    ],
  ],
  ['D3_json', bash('./run'), ['{"id":1,"state":"paid","note":"nothing odd"}']],
  ['D4_search', bash('grep -rn total src'), ['src/a.ts:12:const total = 1;', 'src/b.ts:3:total()']],
];

/** Runs of well-formed lines, between which some are cut short or have debris in them. */
function outputsFrom(kinds) {
  const line = fc.constantFrom(...kinds);
  const damaged = fc
    .tuple(line, fc.nat(60), fc.constantFrom(...DEBRIS), fc.boolean())
    .map(([text, at, debris, isCut]) => text.slice(0, at) + debris + (isCut ? '' : text.slice(at)));
  const run = fc.tuple(line, fc.nat(300)).map(([text, count]) => Array(count).fill(text));
  return fc
    .array(fc.oneof(run, line, damaged), { maxLength: 12, size: 'max' })
    .map((lines) => lines.flat().join('\n'));
}

test.each(CASES)(
  '%s never fails or adds to a result, and keeps the original (%#)',
  async (rule, call, kinds) => {
    // A Read pays for the number of each line too.
    const sizeOf = (text) =>
      rule === 'H2_large_read' ? readBytes(text, 1) : Buffer.byteLength(text);
    let cuts = 0;
    const property = fc.asyncProperty(outputsFrom(kinds), async (output) => {
      const agent = fakeAgent({ only: [rule, 'D5_code'], contextTokens: () => 0 });
      const { text } = await call(agent, output);
      expect(agent.events.filter(({ kind }) => kind === 'failure')).toEqual([]);
      if (text === output) return;
      cuts++;
      expect(text).toContain('[claude-turbo: ');
      expect(sizeOf(text)).toBeLessThan(sizeOf(output));
      expect([...agent.originals.values()]).toEqual([output]);
    });
    await fc.assert(property, runs(40));
    expect(cuts).toBeGreaterThan(0);
  },
);

import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

/** The places checked for changes before a repeat is denied, or undefined if it is let through. */
async function rootsChecked(tool, input) {
  let checked;
  const nothingChanged = ({ roots }) => Boolean((checked = roots));
  const agent = fakeAgent({ only: 'H5_redundant_search', nothingChanged });
  await agent.call(tool, input, { text: lines(60) });
  const { action } = await agent.call(tool, input, { text: lines(60) });
  return action === 'deny' ? checked : undefined;
}

test.each([
  ['grep -rn foo src lib', ['/project/src', '/project/lib']],
  ['grep -A 3 -e foo --include "*.ts" -r /etc', ['/etc']],
  ['cd ../other && rg -t ts foo', ['/other']],
  ['grep foo src/*/a.ts', ['/project/src']],
  ['find src -name "*.ts" 2>/dev/null', ['/project/src']],
  ['grep -f patterns src', undefined],
  ['grep -r foo ~/notes', undefined],
  ['find . -mmin -5', undefined],
  ['find . -name x -delete', undefined],
  ['grep foo src/*/../../../etc', undefined],
  ['rg --files /other', undefined],
  ['rg --max-columns 80 src', undefined],
  ['grep -rfpatterns src lib', undefined],
  ['find . -samefile /other/a', undefined],
  ['RIPGREP_CONFIG_PATH=/a rg foo', undefined],
  ['ps | grep node', undefined],
  ['grep -r foo . > found', undefined],
])('%s', async (command, roots) => {
  expect(await rootsChecked('Bash', { command })).toEqual(roots);
});

test('Grep and Glob are checked where they look', async () => {
  expect(await rootsChecked('Grep', { pattern: 'a', path: 'src' })).toEqual(['/project/src']);
  expect(await rootsChecked('Glob', { pattern: '/lib/**/*.ts' })).toEqual(['/lib']);
  expect(await rootsChecked('Glob', { pattern: 'a.ts' })).toEqual(['/project']);
});

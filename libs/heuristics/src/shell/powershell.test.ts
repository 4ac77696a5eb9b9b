import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const LOG = lines(900, () => 'INFO waiting for the database to accept connections');
const run = (agent, command, text = LOG, result = {}) =>
  agent.call('PowerShell', { command }, { text, ...result });

test.each([
  'npm run build',
  '& "C:\\Program Files\\nodejs\\npm.cmd" test 2>&1 | Select-Object -Last 900',
  '$env:CI = 1; foreach ($n in 1..3) { .\\build.ps1 -Stage $n }',
  'dotnet build "unclosed',
])('the log of %s is shortened', async (command) => {
  expect((await run(fakeAgent(), command)).rule).toBe('D1_log');
});

test.each([
  'Get-Content app.log',
  'TYPE app.log',
  'gc app.log | Select-Object -First 900',
  'Get-ChildItem *.log | Select-String INFO',
  'foreach ($f in $files) { "$(Get-Content $f)" }',
  '[IO.File]::ReadAllText("app.log")',
  'git.exe show HEAD:app.log',
])('the text from %s stays exact', async (command) => {
  expect((await run(fakeAgent(), command)).text).toBe(LOG);
});

test('data is no log, and a recursive listing is cut', async () => {
  expect((await run(fakeAgent({ only: 'D1_log' }), 'Get-Process')).text).toBe(LOG);
  expect((await run(fakeAgent(), 'Get-ChildItem -Recurse')).rule).toBe('H7_recursive_listing');
});

test.each([
  ['git status; Get-Content "a b.txt"', 'deny'],
  ['Remove-Item a.txt', 'pass'],
  ['Get-Content a > b', 'pass'],
  ['Write-Output "$(Remove-Item a)"', 'pass'],
  ['Get-ChildItem | ForEach-Object { $_.Delete() }', 'pass'],
  ['git status `\n--short', 'pass'],
])('after %s, a repeated search gets "%s"', async (command, action) => {
  const agent = fakeAgent({ only: 'H5_redundant_search' });
  await agent.bash('grep -r a src', LOG);
  await run(agent, command, '');
  expect((await agent.bash('grep -r a src', LOG)).action).toBe(action);
});

test.each([
  ['go test ./...', `${LOG}\n--- FAIL: TestA (0.00s)\nFAIL\nFAIL\tshop\t0.1s`, true],
  ['tsc --noEmit', LOG, false],
  ['rg a src', LOG, false],
])('%s is neither rewritten nor denied, as it would be in Bash', async (command, text, failed) => {
  const only = ['H3_unscoped_test', 'H4_duplicate_bash', 'H5_redundant_search'];
  const secondIn = async (tool) => {
    const agent = fakeAgent({ only });
    await agent.call(tool, { command }, { text, failed });
    return (await agent.call(tool, { command }, { text, failed })).action;
  };
  expect(await secondIn('Bash')).not.toBe('pass');
  expect(await secondIn('PowerShell')).toBe('pass');
});

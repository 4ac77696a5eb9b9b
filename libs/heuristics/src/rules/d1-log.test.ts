import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectFaithful } from '../../../../test/rig/faithful.ts';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';
import { runs } from '../../../../test/rig/seed.ts';

const newAgent = (host = {}) => fakeAgent({ only: 'D1_log', threshold: 10, ...host });
const run = (command, output) => newAgent().bash(command, output);
const passes = (count) => lines(count, (n) => `=== RUN   Test${n}\n--- PASS: Test${n} (0.00s)`);
const request = (n, status = 200) => `12:00:${10 + (n % 50)} INFO GET /item/${n} gave ${status}`;
const requests = lines(100, request);

test('a failing run keeps its exit code, its failure and its summary', async () => {
  const failure = '=== RUN   TestTax\n    tax_test.go:9: got 2\n--- FAIL: TestTax (0.00s)';
  const output = `Exit code 1\n${passes(30)}\n${failure}\n${passes(30)}\n\u001b[31mFAIL\u001b[0m`;
  expect((await run('just check', output)).text).toBe(
    `Exit code 1\n${failure}\nFAIL\n[claude-turbo: left out 60 passing lines, 60 progress lines, colour codes. Whole log: /originals/call1.txt]`,
  );
});

test('a few passes stay, and so does the last line of a run that hung', async () => {
  const output = `${passes(2)}\n${lines(80, (n) => `=== RUN   TestSlow${n}`)}`;
  const { text } = await run('go test -v', output);
  expect(text).toMatch(/^--- PASS: Test1 .*\n--- PASS: Test2 .*\n=== RUN {3}TestSlow80\n\[/);
});

test('in an unknown log, like lines collapse and a rare one stays', async () => {
  const output = lines(100, (n) => request(n, n === 40 ? 503 : 200));
  expect((await run('./serve', output)).text.split('\n')).toEqual([
    request(1),
    '[claude-turbo: 38 similar lines]',
    request(40, 503),
    '[claude-turbo: 59 similar lines]',
    request(100),
    '[claude-turbo: Whole log: /originals/call1.txt]',
  ]);
});

test('the count of a repeat follows the line that was repeated', async () => {
  const output = `${requests}\n${lines(9, () => request(100))}\n${requests}`;
  const { text } = await run('./serve', output);
  expect(text).toContain(`${request(100)}\n[claude-turbo: line above 9 more times]`);
});

test('a line at a high level stays, although the rest of it reads as a pass', async () => {
  const line = '[ERROR] --- PASS: TestTax (0.00s)';
  expect((await run('go test -v', `${passes(30)}\n${line}\n${passes(30)}`)).text).toContain(line);
});

test('warnings all stay when there is no error', async () => {
  const output = lines(80, (n) => `  ${n}:1  warning  Unexpected console statement  no-console`);
  expect((await run('eslint .', output)).rule).toBeUndefined();
});

test.each([
  ['grep -r GET logs', requests],
  ['go test -v | grep PASS', passes(60)],
  ['kubectl -n shop get events', requests],
  ['go test -v && git diff', passes(60)],
  ['./review.sh', `@@ -1,2 +1,2 @@\n${requests}`],
  ['python report.py', lines(200, (n) => `2026-01-01 10:00:00,${n},${n * 7}`)],
  ['go test -bench .', lines(99, (n) => `BenchmarkTax-8 \t${n}000\t ${n}.5 ns/op`)],
])('the output of %s is data', async (command, output) => {
  expect((await run(command, output)).rule).toBeUndefined();
});

test('tests that were chosen by name are seen to have run', async () => {
  const output = `${passes(20)}\ntesting: warning: no tests to run`;
  expect((await run('go test -v -run Test ./...', output)).text.match(/PASS/g)).toHaveLength(20);
  expect((await run('go test -v ./...', output)).text).not.toContain('PASS');
});

test('a log that is read as a file is left alone', async () => {
  const agent = newAgent();
  agent.files.set('/project/a.log', requests);
  expect((await agent.read('/project/a.log')).rule).toBeUndefined();
});

describe('with no original to go back to', () => {
  function shell(command, text) {
    const agent = newAgent();
    agent.host.originals.outOfReach = true;
    return agent.call('bash', { command }, { text });
  }
  const waiting = lines(90, () => 'waiting for the database');

  test('only colour, overwritten progress and exact repeats go', async () => {
    const bar = Array.from({ length: 101 }, (_, n) => `fetched ${n}%`).join('\r');
    const output = `error 1/2\r${bar}\n\u001b[2m${waiting}\n${passes(9)}`;
    expect((await shell('./setup', output)).text).toBe(
      `error 1/2\rfetched 100%\nwaiting for the database\n[claude-turbo: line above 89 more times]\n${passes(9)}\n[claude-turbo: left out colour codes, overwritten progress]`,
    );
  });

  test('a printed file stays exact', async () => {
    expect((await shell('cat a.txt', waiting)).text).toBe(waiting);
  });
});

test('any mix of output is shortened faithfully, with every error kept', async () => {
  const block = fc.oneof(
    fc.integer({ min: 10, max: 60 }).map(passes),
    fc.integer({ min: 10, max: 60 }).map((count) => lines(count, request)),
    fc.nat().map((n) => `\u001b[31merror\u001b[0m: step ${n} 💥`),
    fc.string({ unit: 'grapheme' }),
  );
  let fired = 0;
  const property = fc.asyncProperty(fc.array(block, { minLength: 4 }), async (blocks) => {
    const agent = newAgent();
    const output = blocks.join('\n');
    const { text, rule } = await agent.bash('./ci.sh', output);
    if (rule) fired++;
    expectFaithful(agent, output, text);
    for (const error of output.match(/: step \d+ 💥/gu) ?? []) expect(text).toContain(error);
  });
  await fc.assert(property, runs(100));
  expect(fired).toBeGreaterThan(50);
});

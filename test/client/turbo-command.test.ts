import { expect, test } from 'vitest';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { read } from '../rig/stand-in-api.ts';

/** Each is a new run of Claude Code in the same conversation. */
async function typing(machine, text, env) {
  const { code, stdout, stderr } = await machine.run('claude', ['-p', '--continue', text], { env });
  expect(code, stderr).toBe(0);
  return stdout;
}

test('/turbo shows the savings and the cuts, turns us off and on, and sends the model none of that', async () => {
  const machine = await installedMachine();
  let files = 0;
  async function isCut(args = ['--continue']) {
    const file = machine.file(
      `long${++files}.ts`,
      numberedLines(900, (n) => `const v${files}x${n} = compute(${n}, 'text');`),
    );
    const [, result] = await machine.claude(
      [{ name: 'Glob', input: { pattern: 'x' } }, read(file)],
      { args },
    );
    return result.text.includes('[claude-turbo: ');
  }
  expect(await isCut([])).toBe(true);

  const requests = machine.api.requests.length;
  expect(await typing(machine, '/turbo')).toMatch(
    /Saved \$0\.\d+ \(\d+\.\d%\) in this conversation[^]*Long files outlined: 1 time\n[^]*Read .*: \d+\.\d kB to \d+\.\d kB/,
  );
  expect(await typing(machine, '/turbo of')).toContain('Type /turbo, /turbo off or /turbo on.');
  expect(await typing(machine, '/turbo off')).toContain('Off for this conversation');
  expect(machine.api.requests).toHaveLength(requests);

  expect(await isCut()).toBe(false);
  expect(await typing(machine, '/turbo on')).toContain('On for this conversation');
  expect(await isCut()).toBe(true);
  await typing(machine, '/turbo off');
  expect(await isCut([])).toBe(true);
  for (const { raw, status } of machine.api.requests) {
    expect(status).toBe(200);
    expect(String(raw)).not.toMatch(
      /this conversation's savings|(in|for) this conversation[,.] (net|Earlier)|Type \/turbo/,
    );
  }
});

test('a subscriber sees the share and the limits before any dollars', async () => {
  const machine = await installedMachine();
  const env = { ANTHROPIC_API_KEY: '', CLAUDE_CODE_OAUTH_TOKEN: 'sk-ant-oat01-dummy' };
  const inHours = (hours) => Math.round(Date.now() / 1000) + hours * 3600;
  const limits = {
    status: 'allowed',
    '5h-utilization': 0.23,
    '5h-reset': inHours(2),
    '7d-utilization': 0.41,
    '7d-reset': inHours(50),
  };
  machine.api.intercept = (_seen, response) => {
    for (const [name, value] of Object.entries(limits))
      response.setHeader(`anthropic-ratelimit-unified-${name}`, value);
  };
  await machine.claude([read(machine.file('long.ts', numberedLines(900)))], { env });

  // A later shell has neither variable.
  const printed = async (command) =>
    (await machine.tryTurbo([command], { env: { ANTHROPIC_API_KEY: '' } })).stdout;
  for (const text of [
    await printed('stats'),
    await printed('analyze'),
    await typing(machine, '/turbo', env),
  ]) {
    const [beforeDollars] = text.split('$');
    expect(beforeDollars).toMatch(/Five-hour limit: +23% used, resets [^]*Weekly limit: +41% used/);
    expect(beforeDollars).toMatch(/\d\.\d%/);
  }
});

import { expect } from 'vitest';
import { failingTestRun } from '../../rig/api-client.ts';
import { numberedLines } from '../../rig/machine.ts';
import { bash, read } from '../../rig/stand-in-api.ts';

/** C3 keeps one result, so that a short conversation is enough for it to clear. */
export const CLEARS_EARLY = {
  profile: 'max',
  heuristics: { C3_cold_clear: { threshold: 1 }, C4_keep_warm: { enabled: false } },
};

/** How many tool uses come before the pause, which are those that C3 clears. */
export const CLEARED_USES = 5;

/**
 * Runs Claude Code through a conversation that the proxy edits in every way: it shortens a failed
 * command, defers tools, and clears old results after a pause that outlasts the prompt cache.
 * `lastSteps` come just before the end.
 */
export async function holdEditedConversation(machine, lastSteps = []) {
  machine.file('bin/go', `#!/bin/sh\ncat <<'END'\n${failingTestRun()}END\nexit 1`);
  await machine.sh('chmod +x bin/go');
  const [cart, order, stock] = ['cart', 'order', 'stock'].map((name) =>
    machine.file(
      `${name}.ts`,
      numberedLines(150, (n) => `export const ${name}${n} = compute(${n}, 'text');`),
    ),
  );

  const [failedRun] = await machine.claude([
    bash('bin/go test -v'),
    ...[cart, order, stock, stock].map((file) => read(file)),
    () => machine.configure({ cache_lifetime_seconds: 1 }),
    bash('sleep 1.1'),
    () => machine.configure({ cache_lifetime_seconds: undefined }),
    bash('echo one'),
    bash('echo two'),
    ...lastSteps,
  ]);

  const { raw, cleared } = machine.api.requests.at(-1);
  expect(failedRun.text).toContain('[claude-turbo: ');
  expect(raw.toString()).toContain('Also deferred');
  expect(cleared).toBe(CLEARED_USES);
}

import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, expect, it } from 'vitest';
import { TranscriptWriter } from '../../demo/transcript-writer.ts';

const home = mkdtempSync(join(tmpdir(), 'claude-turbo-demo-test-'));
afterAll(() => rmSync(home, { recursive: true }));

async function demo(...args: string[]): Promise<string> {
  const command = ['--conditions=source', '--import', 'tsx', 'demo/main.ts', ...args];
  const { stdout } = await promisify(execFile)(process.execPath, command, {
    cwd: fileURLToPath(new URL('../..', import.meta.url)),
    env: { PATH: process.env.PATH, HOME: home, INIT_CWD: home },
  });
  return stdout;
}

it('loosens the rule that the sample overrides, and the fleet follows', async () => {
  const [intro, first, second, ...rest] = (await demo()).split('\n\n');
  expect(intro).toContain('No transcript is used twice');

  // Eight of the ten conversations insist on their second read.
  expect(first).toMatch(/H1_redundant_read +1 +10 +8 +80%/);
  expect(first).toContain('loosen H1_redundant_read: threshold 1 -> 2');
  // With two reads allowed, only those eight reach a third, and none asks for a fourth.
  expect(second).toMatch(/H1_redundant_read +2 +8 +0 +0%/);
  expect(rest.join('\n')).toMatch(/On the server[^]*H1_redundant_read +2 +0\.8 +50 +8 +16%/);
});

it('says so when it has to reuse transcripts', async () => {
  writeFileSync(
    join(home, 'one.jsonl'),
    new TranscriptWriter('c').prompt('Hi').say('Hi').toString(),
  );
  const output = await demo('one.jsonl');
  expect(output).toContain('every round replays the same ones');
  expect(output.match(/The job changed nothing/g)).toHaveLength(6);
});

it('refuses a path with no transcripts', async () => {
  writeFileSync(join(home, 'other.jsonl'), '{"level":"info"}\n');
  await expect(demo('other.jsonl')).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No transcripts in'),
  });
});

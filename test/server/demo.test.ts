import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { runRounds } from '../../demo/rounds.ts';
import { TranscriptWriter } from '../../demo/transcript-writer.ts';
import { serverForTest } from '../rig/server-api.ts';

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

it('says so when it has to reuse transcripts', async () => {
  const file = join(home, 'one.jsonl');
  writeFileSync(file, new TranscriptWriter('c').prompt('Hi').say('Hi').toString());
  const printed = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  onTestFinished(() => printed.mockRestore());

  await runRounds([file], await serverForTest());

  const output = printed.mock.calls.join('\n');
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

import { existsSync, readdirSync, readFileSync, symlinkSync, utimesSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { numberedLines } from '../rig/machine.ts';
import { commitHistory } from '../rig/repository.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash, read, write } from '../rig/stand-in-api.ts';

const CONTINUE = { args: ['--continue'] };
/** A real model takes longer to answer than Claude Code takes to write its transcript. */
const think = () => sleep(400);
const originalIn = ({ text }) => /(\/\S+\/originals\/\S+\.txt)/.exec(text)[1];

describe.each([
  ['the plugin', []],
  ['hooks', ['--hooks-only']],
])('through %s', (_name, flags) => {
  const installedMachine = sharedMachines(flags);

  async function machineWithFile() {
    const machine = await installedMachine();
    return { machine, file: machine.file('a.ts', numberedLines(150)) };
  }

  test('a subagent gets a file that its parent has read', async () => {
    const { machine, file } = await machineWithFile();
    machine.api.subagentScript = [read(file), read(file)];
    const input = { description: 'Look', prompt: 'Look', run_in_background: false };

    const [parent, child, childAgain] = await machine.claude([
      read(file),
      { name: 'Agent', input },
    ]);

    expect(child.text).toBe(parent.text);
    expect(childAgain.text).toContain('claude-turbo');
  });

  test('a read is remembered in the next prompt, and forgotten after a compaction', async () => {
    const { machine, file } = await machineWithFile();
    const other = machine.file('b.ts', numberedLines(150));
    await machine.claude([read(file), read(other)]);

    const [remembered] = await machine.claude([think, read(other)], CONTINUE);
    await machine.claude([], { ...CONTINUE, prompt: '/compact' });
    const [forgotten] = await machine.claude([think, read(file)], CONTINUE);

    expect(remembered.text).toContain('claude-turbo');
    expect(forgotten.text).toContain('value150');
  });

  test('a read that was rewound is forgotten', async () => {
    const { machine, file } = await machineWithFile();
    await machine.claude(['Hello.']);
    const folder = join(machine.home, '.claude/projects');
    const name = readdirSync(folder, { recursive: true }).find((path) => path.endsWith('.jsonl'));
    const entries = readFileSync(join(folder, name), 'utf8').trim().split('\n').map(JSON.parse);
    const { uuid, sessionId } = entries.findLast(({ type }) => type === 'assistant');
    await machine.claude([read(file)], CONTINUE);

    const [again] = await machine.claude([think, read(file)], {
      args: ['--resume', sessionId, '--resume-session-at', uuid],
    });

    expect(machine.api.requests.at(-1).headers['x-claude-code-session-id']).toBe(sessionId);
    expect(again.text).toContain('value150');
  });

  test('a change by another program is read, even with the same size and time', async () => {
    const { machine, file } = await machineWithFile();
    const tamper = () => {
      const { atime, mtime } = statSync(file);
      machine.file('a.ts', numberedLines(150).replace('value77', 'VALUE77'));
      utimesSync(file, atime, mtime);
    };

    const [, second] = await machine.claude([read(file), tamper, read(file)]);

    expect(second.text).toContain('VALUE77');
  });

  test("a read that another hook replaced is not taken for the file's text", async () => {
    const { machine, file } = await machineWithFile();
    const hidden = { filePath: file, content: 'hidden', numLines: 1, startLine: 1, totalLines: 1 };
    const answer = {
      hookEventName: 'PostToolUse',
      updatedToolOutput: { type: 'text', file: hidden },
    };
    const command = `[ -e ran ] || echo '${JSON.stringify({ hookSpecificOutput: answer })}'; touch ran`;
    machine.file('.claude/settings.json', {
      hooks: { PostToolUse: [{ hooks: [{ type: 'command', command }] }] },
    });

    const [first, second] = await machine.claude([read(file), read(file)]);

    expect(first.text).toBe('1\thidden');
    expect(second.text).toContain('value150');
  });

  test('permissions stay with the user', async () => {
    const machine = await installedMachine();
    machine.file('.claude/settings.json', { permissions: { deny: ['Bash(git log)'] } });
    await commitHistory(machine, 30);

    const [denied, compound] = await machine.claude(
      [bash('git log'), bash('git log --all && touch x')],
      { tools: '' },
    );

    expect(denied.isError).toBe(true);
    expect(denied.text).not.toContain('Change number');
    expect(compound.isError).toBe(true);
    expect(existsSync(join(machine.project, 'x'))).toBe(false);
  });

  test('output that feeds a file or a pipe, and errors, are as they would be without us', async () => {
    const machine = await installedMachine();
    await commitHistory(machine, 30);
    const calls = [bash('git log > f'), bash('git log | cat'), bash('find ./missing')];
    const outcome = (results) => results.map(({ text, isError }) => ({ text, isError }));

    const withUs = outcome(await machine.claude(calls));
    expect(readFileSync(join(machine.project, 'f'), 'utf8')).toBe(await machine.sh('git log'));
    await machine.turbo('uninstall');

    expect(withUs).toEqual(outcome(await machine.claude(calls)));
    expect(withUs[2].text).toContain('No such file');
  });

  test('10 MB of output earns no more credit than Claude Code would have sent', async () => {
    const machine = await installedMachine();
    machine.file('bin/tree', '#!/bin/sh\nseq -f "some/long/path/to/file-number-%g.txt" 300000');
    await machine.sh('chmod +x bin/tree');

    const [result] = await machine.claude([bash('bin/tree')]);

    expect(result.text.length).toBeLessThan(3000);
    expect((await machine.status()).net_tokens_saved).toBeLessThanOrEqual(2048 / 2.2);
  });

  test('an original is read whole with no prompt, after a restart, by its conversation only', async () => {
    const machine = await installedMachine();
    await commitHistory(machine, 70);
    const options = { tools: 'Bash' };
    const [capped] = await machine.claude([bash('git log')], options);
    const original = originalIn(capped);
    const link = join(dirname(original), 'link.txt');
    symlinkSync(machine.put(join(machine.root, 'secret'), 'the secret'), link);
    await machine.turbo('stop');

    const [own, linked] = await machine.claude([read(original), read(link)], {
      ...options,
      ...CONTINUE,
    });
    const [foreign] = await machine.claude([read(original)], options);

    expect(own.text.replace(/^\d+\t/gm, '')).toBe((await machine.sh('git log')).trimEnd());
    expect(linked.isError).toBe(true);
    expect(foreign.isError).toBe(true);
    expect(await machine.countsOf('H6_unscoped_git_log')).toEqual({ fires: 1, overrides: 1 });
  });

  test("the user's deny rule also covers originals", async () => {
    const settings = { permissions: { deny: ['Read(~/.claude-turbo/**)'] } };
    const machine = await installedMachine({ settings });
    await commitHistory(machine, 30);

    const [, fetched] = await machine.claude([
      bash('git log'),
      ([capped]) => read(originalIn(capped)),
    ]);

    expect(fetched.isError).toBe(true);
  });

  test("a fork still guards a file that was cut, and reads its parent's originals whole", async () => {
    const machine = await installedMachine();
    const [cut, other] = ['a.txt', 'b.txt'].map((name) => machine.file(name, numberedLines(900)));
    const options = { tools: 'Write' };
    const [, shortened] = await machine.claude([read(cut), read(other)], options);

    const [stopped, original] = await machine.claude(
      [think, write(cut, 'new'), read(originalIn(shortened))],
      {
        ...options,
        args: ['--continue', '--fork-session'],
      },
    );

    expect(stopped.text).toContain('You have not seen lines 301-900');
    expect(original.text).toContain('value900');
  });
});

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

export const hasTerminal =
  process.env.REQUIRE_TERMINAL !== undefined || spawnSync('tmux', ['-V']).status === 0;

/** Starts an interactive Claude Code in tmux, past its first-run questions. */
export async function openClaude(machine) {
  machine.put(join(machine.home, '.claude.json'), {
    hasCompletedOnboarding: true,
    customApiKeyResponses: { approved: [machine.env.ANTHROPIC_API_KEY.slice(-20)] },
    projects: { [machine.project]: { hasTrustDialogAccepted: true } },
  });
  const claude = ['claude', '--permission-mode', 'default', '--allowedTools', 'Bash,Read'];
  const terminal = await openTerminal(machine, claude);
  await terminal.waitFor('manual mode on');
  return terminal;
}

export async function openTerminal(machine, command) {
  const env = { TERM: 'xterm-256color', LANG: 'C.UTF-8' };
  const tmux = async (...args) =>
    (await machine.run('tmux', ['-S', join(machine.root, 'tmux'), ...args], { env })).stdout;
  const screen = () => tmux('capture-pane', '-p');
  const waitFor = (shown) => expect.poll(screen, { timeout: 40_000, interval: 200 }).toMatch(shown);

  await tmux('new-session', '-d', '-x', '120', '-y', '60', ...command);
  onTestFinished(() => tmux('kill-server'));
  return {
    screen,
    waitFor,
    press: (keys) => tmux('send-keys', '-l', keys),
    async type(text) {
      await tmux('send-keys', '-l', text);
      await waitFor(text);
      await tmux('send-keys', 'Enter');
    },
  };
}

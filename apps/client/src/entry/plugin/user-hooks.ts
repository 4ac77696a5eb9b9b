// What the user sees and types: the `/turbo` command, and a subscription's limits.
import { PLUGIN_NAME } from '../../platform/program-names.ts';
import type { Host, On } from './claude-code-api.ts';
import { whoIs } from './conversation.ts';
import { ask, latest } from './daemon-link.ts';
import { cancelRefresh } from './refresh.ts';

export async function registerCommand($: Host): Promise<void> {
  const command = {
    name: PLUGIN_NAME,
    description: "Show this conversation's savings and cuts, or turn claude-turbo off for it",
    argumentHint: '[off|on]',
  };
  // The user may have a command of that name, and the rest of the plugin works without ours.
  await $.command.register(command).catch(() => undefined);
}

export function registerUserHooks(on: On): void {
  on('command.run', { command: 'turbo' }, async ($, e) => {
    if (e.args.trim().toLowerCase() === 'off') cancelRefresh();
    const answer = await ask($, { kind: 'status', ...whoIs(undefined), command: e.args });
    const silence = latest.standDown
      ? 'Another install of claude-turbo acts here. "claude-turbo stats" shows what it saves.'
      : 'The daemon did not answer, so nothing was changed. Run "claude-turbo doctor".';
    return { text: answer?.text ?? silence, isTextDisplayOnly: true };
  });

  on('session.measure', async ($, e, next) => {
    if (e.changed.includes('rateLimits')) {
      await ask($, { kind: 'status', ...whoIs(undefined), limits: e.rateLimits });
    }
    return next(e);
  });
}

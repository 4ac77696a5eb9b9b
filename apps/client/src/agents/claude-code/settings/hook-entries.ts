import { join } from 'node:path';
import { isObject } from '../../../platform/json-values.ts';
import { ROUTE_PREFIX, type Endpoint } from '../../../state/endpoint.ts';
import { PROGRAMS } from '../../../platform/program-names.ts';
import { readOrNothing } from './other-settings.ts';
import type { Paths } from '../../../platform/paths.ts';

/** Claude Code runs no HTTP hook at SessionStart, and these are the moments to revive the process. */
const WAKING_EVENTS = ['SessionStart', 'UserPromptSubmit'];
const OTHER_EVENTS = [
  'PreToolUse',
  'PostToolUse',
  'PostToolUseFailure',
  'PostToolBatch',
  'PreCompact',
  'PostCompact',
  'Stop',
  'SubagentStop',
  'SessionEnd',
];
export const HOOK_EVENTS = [...WAKING_EVENTS, ...OTHER_EVENTS];

/** In seconds. Claude Code's default would let a stuck hook hold a tool call up for ten minutes. */
const HTTP_TIMEOUT = 5;
const COMMAND_TIMEOUT = 15;
const HOOK_PATH = `${ROUTE_PREFIX}hook`;

/**
 * Our handler for each event. With no endpoint, every event runs the engine in a command. In the
 * sandbox, which would stop an HTTP hook, a command passes each event on to the daemon.
 */
export function hookEntries(
  paths: Paths,
  endpoint: Endpoint | undefined,
  inSandbox = false,
): Record<string, object> {
  const program = join(paths.runtime, endpoint ? PROGRAMS.wake : PROGRAMS.hook);
  const invocation = nodeCommand([program, paths.instance], process.execPath, process.platform);
  const command = { type: 'command', ...invocation, timeout: COMMAND_TIMEOUT };
  const http = endpoint && {
    type: 'http',
    url: `http://127.0.0.1:${endpoint.port}${HOOK_PATH}`,
    headers: {
      Authorization: `Bearer ${endpoint.token}`,
      // Lets uninstall give the user their gateway back even if our own folder is gone.
      'X-Upstream': endpoint.upstream && encodeURIComponent(withoutLogin(endpoint.upstream)),
    },
    timeout: HTTP_TIMEOUT,
  };
  return Object.fromEntries(
    HOOK_EVENTS.map((event) => [
      event,
      inSandbox || WAKING_EVENTS.includes(event) ? command : (http ?? command),
    ]),
  );
}

const withoutLogin = (url: string) => url.replace(/^(\w+:\/\/)[^/]*@/, '$1');

const quoted = (word: string) => `'${word.replaceAll("'", String.raw`'\''`)}'`;

/**
 * On Windows the shell may be Git Bash or PowerShell, so no shell is used. Elsewhere a shell lets
 * the hook fall back on the `node` in PATH once a version manager has removed this one.
 */
export function nodeCommand(args: string[], node: string, platform: NodeJS.Platform) {
  if (platform === 'win32') return { command: node, args };
  const findNode = `node=${quoted(node)}; [ -x "$node" ] || node=node`;
  return { command: `${findNode}; exec "$node" ${args.map(quoted).join(' ')}` };
}

function isOurHandler(handler: unknown): handler is Record<string, unknown> {
  if (!isObject(handler)) return false;
  const { url, command, args } = handler;
  const line = JSON.stringify([command, args]);
  if (typeof url === 'string') return url.endsWith(HOOK_PATH);
  return line.includes(PROGRAMS.wake) || line.includes(PROGRAMS.hook);
}

/** Every handler of ours in a settings object, with its place. */
export function findOurHandlers(settings: Record<string, unknown>) {
  const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
  return Object.entries(isObject(settings.hooks) ? settings.hooks : {}).flatMap(([event, groups]) =>
    listOf(groups).flatMap((group, groupIndex) => {
      const handlers = listOf(isObject(group) ? group.hooks : undefined);
      return handlers.flatMap((handler, index) =>
        isOurHandler(handler)
          ? [{ event, groupIndex, index, handler, alone: handlers.length === 1 }]
          : [],
      );
    }),
  );
}

export const hasOurHooks = (settingsPath: string) =>
  findOurHandlers(readOrNothing(settingsPath)).length > 0;

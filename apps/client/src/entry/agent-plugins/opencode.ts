import { join } from 'node:path';
import { sessionOf, type PluginSetup } from '../../agents/plugin-protocol.ts';
import { log } from '../../platform/log.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import { originalsFolder } from '../../state/originals/folder.ts';
import { isSwitchedOff } from '../../state/params/run-switch.ts';
import { Link } from './link.ts';

// The parts of OpenCode's plugin interface that are used, as of its release 1.19.5.

interface PermissionRule {
  permission: string;
  pattern: string;
  action: 'allow' | 'ask' | 'deny';
}

type SessionCall = (options: {
  path: { id: string };
  body?: { permission: PermissionRule[] };
}) => Promise<{ data?: { permission?: PermissionRule[] } }>;

interface OpenCode {
  directory: string;
  client: { session: { get: SessionCall; update: SessionCall } };
}

interface Message {
  id: string;
  sessionID: string;
  modelID: string;
  finish?: string;
  time: { created: number };
  tokens?: {
    input: number;
    output: number;
    reasoning: number;
    cache: Record<'read' | 'write', number>;
  };
}

interface ToolUse {
  tool: string;
  sessionID: string;
  callID: string;
  args: Record<string, unknown>;
}

const REMEMBERED = 1000;

export function openCode(setup: PluginSetup, { client, directory }: OpenCode) {
  if (isSwitchedOff(process.env)) return {};
  const link = new Link('opencode', setup);
  const reachesOriginals = new RecentMap<boolean>(REMEMBERED);
  const metered = new RecentMap<true>(REMEMBERED);
  void link.tell({ kind: 'start' });

  /** OpenCode asks before it leaves the project, and `opencode run` ends at such a question. */
  async function allowOwnOriginals(id: string): Promise<boolean> {
    const pattern = join(originalsFolder(link.paths, sessionOf('opencode', id)), '*');
    const isIn = ({ data }: Awaited<ReturnType<SessionCall>>) =>
      data?.permission?.some((rule) => rule.pattern === pattern) ?? false;
    if (isIn(await client.session.get({ path: { id } }))) return true;
    const permission: PermissionRule[] = [
      { permission: 'external_directory', pattern, action: 'allow' },
    ];
    return isIn(await client.session.update({ path: { id }, body: { permission } }));
  }

  /** An error in a hook would fail the call. */
  const guarded =
    <Args extends unknown[]>(hook: (...args: Args) => unknown) =>
    async (...args: Args) => {
      try {
        await hook(...args);
      } catch (error) {
        log(link.paths, 'The opencode plugin failed', error);
      }
    };

  return {
    'chat.message': guarded(async ({ sessionID }: { sessionID: string }) => {
      reachesOriginals.set(sessionID, await allowOwnOriginals(sessionID));
    }),

    'tool.execute.after': guarded(
      async (use: ToolUse, result?: { output?: unknown; metadata?: { exit?: unknown } }) => {
        if (typeof result?.output !== 'string') return;
        const replacement = await link.tell({
          kind: 'result',
          conversation: use.sessionID,
          call: { id: use.callID, tool: use.tool, input: use.args, cwd: directory },
          text: result.output,
          failed: Boolean(result.metadata?.exit),
          canReadOriginals: reachesOriginals.get(use.sessionID) ?? false,
        });
        if (replacement !== undefined) result.output = replacement;
      },
    ),

    event: guarded(({ event }: { event: { type: string; properties: { info?: Message } } }) => {
      const message = event.type === 'message.updated' ? event.properties.info : undefined;
      if (!message?.finish || !message.tokens || metered.get(message.id)) return;
      metered.set(message.id, true);
      const { input, output, reasoning, cache } = message.tokens;
      const cached = { cacheRead: cache.read, cacheWrite5m: cache.write, cacheWrite1h: 0 };
      void link.tell({
        kind: 'response',
        conversation: message.sessionID,
        model: message.modelID,
        sentAt: message.time.created,
        usage: { input, ...cached, output: output + reasoning },
      });
    }),

    dispose: () => link.idle,
  };
}

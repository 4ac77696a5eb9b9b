import type { PluginSetup } from '../../agents/plugin-protocol.ts';
import { asFields } from '../../platform/json-values.ts';
import { isSwitchedOff } from '../../state/params/run-switch.ts';
import { Link } from './link.ts';

// The parts of OpenClaw's plugin interface that are used, as of its release 2026.9.6. It logs an
// error in either handler, and goes on.

interface ToolResult {
  content: { type: string; text?: string }[];
  details?: { exitCode?: unknown };
}

interface ToolEvent {
  toolCallId: string;
  toolName: string;
  args: Record<string, unknown>;
  cwd?: string;
  result: ToolResult;
}

interface Message {
  role: string;
  model: string;
  timestamp: number;
  usage?: Record<'input' | 'output' | 'cacheRead' | 'cacheWrite', number> & {
    cacheWrite1h?: number;
  };
}

/** Both handlers are given this. Only one of them is given the session's id. */
interface Context {
  sessionKey?: string;
}

interface OpenClaw {
  config: { agents?: unknown; tools?: unknown };
  on(
    hook: 'before_message_write',
    handler: (event: { message: Message }, context: Context) => void,
  ): void;
  on(hook: 'model_call_started', handler: () => void): void;
  registerAgentToolResultMiddleware(
    handler: (event: ToolEvent, context: Context) => Promise<{ result: ToolResult } | undefined>,
    options: { runtimes: string[] },
  ): void;
}

/** Whether any agent's tools are kept from this machine's files: by a sandbox, a workspace or another host. */
export function confinesTools(settings: unknown): boolean {
  if (typeof settings !== 'object' || settings === null) return false;
  const { sandbox, workspaceOnly, exec } = asFields(settings) ?? {};
  const { mode = 'off' } = asFields(sandbox) ?? {};
  const runsElsewhere = ['node', 'sandbox'].includes(String(asFields(exec)?.host));
  if (mode !== 'off' || workspaceOnly === true || runsElsewhere) return true;
  return Object.values(settings).some(confinesTools);
}

let link: Link | undefined;

/** OpenClaw calls this several times in one process, and also for commands that run no model. */
export function openClaw(setup: PluginSetup, host: OpenClaw): void {
  if (isSwitchedOff(process.env)) return;
  const daemon = (link ??= new Link('openclaw', setup));
  host.on('model_call_started', () => void daemon.tell({ kind: 'start' }));

  host.on('before_message_write', ({ message }, { sessionKey = '' }) => {
    if (message.role !== 'assistant' || !message.usage) return;
    const { input, output, cacheRead, cacheWrite, cacheWrite1h = 0 } = message.usage;
    // It also writes messages of its own, which no model was asked for.
    if (input + cacheRead + cacheWrite === 0) return;
    void daemon.tell({
      kind: 'response',
      conversation: sessionKey,
      model: message.model,
      sentAt: message.timestamp,
      usage: { input, output, cacheRead, cacheWrite5m: cacheWrite - cacheWrite1h, cacheWrite1h },
    });
  });

  host.registerAgentToolResultMiddleware(
    async ({ toolCallId: id, toolName: tool, args: input, cwd = '/', result }, context) => {
      const [block, ...others] = result.content;
      if (block?.text === undefined || others.length > 0) return undefined;
      const { agents, tools } = host.config;
      const text = await daemon.tell({
        kind: 'result',
        conversation: context.sessionKey ?? '',
        call: { id, tool, input, cwd },
        text: block.text,
        failed: Boolean(result.details?.exitCode),
        canReadOriginals: !confinesTools({ agents, tools }),
      });
      return text === undefined
        ? undefined
        : { result: { ...result, content: [{ ...block, text }] } };
    },
    { runtimes: ['openclaw'] },
  );
}

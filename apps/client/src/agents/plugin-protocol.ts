import type { Tokens } from '@claude-turbo/billing';
import type { ToolCall } from '@claude-turbo/heuristics';

/** What the plugin of an agent other than Claude Code tells the daemon. */
export type AgentEvent =
  | { kind: 'start' }
  | {
      kind: 'result';
      conversation: string;
      call: ToolCall;
      text: string;
      failed: boolean;
      canReadOriginals: boolean;
    }
  | { kind: 'response'; conversation: string; model: string; sentAt: number; usage: Tokens };

export interface AgentMessage {
  agent: string;
  pid: number;
  doNotTrack: boolean;
  network?: Record<string, string>;
  event: AgentEvent;
}

/** Where the install is. It is written into the small file by which the agent loads our plugin. */
export interface PluginSetup {
  home: string;
  claude: string;
  node: string;
}

/** Conversations of different agents share our folders, so each id starts with the agent's. */
export const sessionOf = (agent: string, conversation: string) => `${agent}-${conversation}`;

import { codex } from './codex/agent.ts';
import { openClaw } from './openclaw/agent.ts';
import { openCode } from './opencode/agent.ts';

export const OTHER_AGENTS = [codex, openCode, openClaw];

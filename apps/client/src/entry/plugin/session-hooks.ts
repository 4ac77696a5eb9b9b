// The start and end of a conversation, its prompts, its compactions and its tool list.
import { TOOL_SEARCH } from '../../agents/claude-code/lever-tools.ts';
import type { Answer } from '../../agents/claude-code/plugin/protocol.ts';
import { applyBudget, dropInheritedBudget } from './budget.ts';
import {
  applyCacheLifetime,
  adoptInheritedLifetime,
  hasToldSetup,
  tellSetup,
} from './cache-lifetime.ts';
import type { Host, On } from './claude-code-api.ts';
import { conversation, hookEvent, noteHookEvent, whoIs } from './conversation.ts';
import { ask, showStatusFromNowOn, tell } from './daemon-link.ts';
import { forgetJournal } from './journal-replay.ts';
import { forgetHistories } from './known-histories.ts';
import { cancelRefresh } from './refresh.ts';
import { registerCommand } from './user-hooks.ts';

/** The time until the cache goes cold runs down between events too. */
const STATUS_INTERVAL_MS = 30_000;
const PROMPT_COUNTS = ['input_tokens', 'cache_read_input_tokens', 'cache_creation_input_tokens'];

let deferral: Promise<Answer | undefined> | undefined;

export function registerSessionHooks(on: On): void {
  on('session.start', async ($, e, next) => {
    // After a reload of the module there has been no SessionStart.
    conversation.session ||= await $.session.id();
    await Promise.all([dropInheritedBudget($), adoptInheritedLifetime($), registerCommand($)]);
    if (e.isInteractive) {
      showStatusFromNowOn();
      $.clock.every(STATUS_INTERVAL_MS, () => ask($, { kind: 'status', ...whoIs(undefined) }));
      await ask($, { kind: 'status', ...whoIs(undefined) });
    }
    return next(e);
  });

  on('classic.SessionStart', async ($, e, next) => {
    if (e.source !== 'compact') conversation.isNew = e.source === 'startup' || e.source === 'clear';
    await ask($, noteHookEvent(e));
    return next(e);
  });

  on('classic.UserPromptSubmit', async ($, e, next) => {
    forgetHistories();
    const prompt = noteHookEvent(e);
    await tellSetup($);
    await ask($, prompt);
    await Promise.all([applyBudget($), applyCacheLifetime($)]);
    return next(e);
  });

  on('classic.SubagentStart', async (_$, e, next) => {
    noteHookEvent(e);
    return next(e);
  });

  on('classic.Stop', async ($, e, next) => {
    await ask($, noteHookEvent(e));
    return next(e);
  });

  on('classic.SessionEnd', async ($, e, next) => {
    deferral = undefined;
    forgetJournal();
    forgetHistories();
    cancelRefresh();
    await ask($, noteHookEvent(e));
    return next(e);
  });

  // The hooks before and after a compaction would each print a line, and would not see its usage.
  on('session.compact', async ($, e, next) => {
    const sentAt = Date.now();
    conversation.compactions++;
    const compacted = await next(e).finally(() => conversation.compactions--);
    forgetHistories();
    const started = hookEvent(e.agentId, 'PreCompact', { trigger: e.trigger });
    const ended = hookEvent(e.agentId, 'PostCompact');
    if (!started || !ended || compacted.skip !== undefined || e.trigger === 'precompute') {
      return compacted;
    }
    tell($, started);
    const { usage } = compacted;
    // Behind some gateways Claude Code has only the output's count, and the daemon estimates better.
    if (usage && PROMPT_COUNTS.some((name) => usage[name])) {
      tell($, { kind: 'response', ...whoIs(e.agentId), sentAt, endedAt: Date.now(), usage });
    }
    await ask($, ended);
    return compacted;
  });

  // Claude Code records these answers with the conversation, and keeps to them even without us.
  on('tool.describe', async ($, e, next) => {
    const described = await next(e);
    const { defer } = (await (deferral ??= chooseDeferred($))) ?? {};
    if (defer?.tools.includes(e.tool)) return { ...described, isDeferred: true };
    if (!defer || e.tool !== TOOL_SEARCH) return described;
    return { ...described, description: described.description + defer.note };
  });
}

async function chooseDeferred($: Host): Promise<Answer | undefined> {
  // A command such as /context can ask for the tools before the first prompt.
  if (!hasToldSetup()) await tellSetup($);
  const tools = (await $.tool.list()).map(({ name, description }) => ({ name, description }));
  return ask($, { kind: 'tools', ...whoIs(undefined), tools, isNew: conversation.isNew });
}

// A tool call, from before its permission check until its result is in the conversation.
import type { ApiBlock } from '@claude-turbo/heuristics';
import { TOOL_SEARCH } from '../../agents/claude-code/lever-tools.ts';
import { isReadByHooks, resultInPlace } from '../../agents/claude-code/plugin/tool-results.ts';
import type { Answer, EventOf } from '../../agents/claude-code/plugin/protocol.ts';
import { textsOf, withTextReplaced } from '../../wire/anthropic/parsed-request.ts';
import type { HookEvent, HookResult, Host, Next, On, ToolEvent } from './claude-code-api.ts';
import { conversation, hookEvent, keepRecent, noteHookEvent, whoIs } from './conversation.ts';
import { ask, fitsInBatch, latest, tell } from './daemon-link.ts';
import { forgetHistories } from './known-histories.ts';

/** No shorter result can pay for a notice. */
const MIN_RESULT_LENGTH = 300;
const UNEXPLAINED_REWRITE =
  '[claude-turbo: a narrower form of your command ran, so this result may be partial. Repeat the call to run it as written.]';
const MAX_OPEN_CALLS = 256;
const MAX_FILES_READ = 2000;

interface OpenCall {
  agentId?: string;
  /** The daemon need not be asked when the tool is about to run. */
  decided?: boolean;
  /** Set if the daemon was not asked before the tool ran. */
  startedAt?: number;
  rewritten?: boolean;
  inPlace?: Answer['inPlace'];
  /** The call, if its result could not be replaced when the tool ended. */
  unreplaced?: object;
}

const calls = new Map<string, OpenCall>();
const filesRead = new Map<string, true>();

function openCall(id = ''): OpenCall {
  const call = calls.get(id) ?? {};
  keepRecent(calls, id, call, MAX_OPEN_CALLS);
  return call;
}

export function registerToolHooks(on: On): void {
  // Hooking `tool.call` or `tool.run` turns off some features of a tool, so the tools are named.
  on('tool.call', { tool: ['Bash', 'Write'] }, async (_$, e, next) => {
    // The next event does not say whose call it is.
    openCall(e.tool_use_id).agentId = e.agentId;
    return next(e);
  });

  // A rewrite and a refusal must be decided before the permission check.
  on('classic.PreToolUse', { tool: ['Bash', 'Write'] }, beforePermission);

  // An original lies outside the project, and reading one should not cost the user a prompt.
  on('tool.check', { tool: 'Read' }, async ($, e, next) => {
    const theirs = await next(e);
    const { input, tool_use_id, agentId } = e;
    const isOnlyDefault =
      theirs.decision === 'ask' && !(theirs.rule ?? theirs.hook ?? theirs.setting ?? theirs.plugin);
    if (!isOnlyDefault || !tool_use_id || !mayBeOriginal(input.file_path)) return theirs;
    const call = { ...input, tool: 'Read', tool_use_id, agentId };
    const answer = await askBeforeTool($, call, 'before-permission');
    openCall(tool_use_id).decided = !answer?.askAgain;
    return answer?.permissionDecision === 'allow' ? { decision: 'allow' as const } : theirs;
  });

  on('tool.run', { tool: ['Bash', 'Write', 'Read', 'Grep', 'Glob'] }, async ($, e, next) => {
    const call = openCall(e.tool_use_id);
    if (isFirstRead(e)) Object.assign(call, { decided: true, startedAt: Date.now() });
    const answer = call.decided ? undefined : await askBeforeTool($, e, 'after-permission');
    if (answer?.permissionDecision === 'deny') return { deny: answer.permissionDecisionReason };
    if (!answer?.inPlace) return next(e);
    call.inPlace = answer.inPlace;
    if (answer.line) $.ui.log(answer.line);
    const { text } = answer.inPlace;
    return { result: resultInPlace(e.tool, e, text), content: [{ type: 'text', text }] };
  });

  on('classic.PostToolUse', async ($, e, next) => afterTool($, e, await next(e)));
  on('classic.PostToolUseFailure', async ($, e, next) => afterTool($, e, await next(e)));

  on('session.append', { door: 'tool-result' }, async ($, e, next) => {
    if (typeof e.message.content === 'string') return next(e);
    const content: ApiBlock[] = [];
    for (const block of e.message.content) content.push(await finalResult($, block, e.agentId));
    const isChanged = content.some((block, at) => block !== e.message.content[at]);
    const stored = await next(isChanged ? { ...e, message: { ...e.message, content } } : e);
    tellDelivered($, stored.message?.content ?? content, e.agentId);
    return stored;
  });
}

const mayBeOriginal = (path: unknown) => String(path).includes('originals');

/** No rule acts before the first read of a file, so the daemon need only hear of it afterwards. */
function isFirstRead({ tool, file_path }: ToolEvent): boolean {
  if (tool !== 'Read' || !conversation.isNew || mayBeOriginal(file_path)) return false;
  const isFirst = !filesRead.has(String(file_path));
  keepRecent(filesRead, String(file_path), true, MAX_FILES_READ);
  return isFirst;
}

async function beforePermission($: Host, e: ToolEvent, next: Next<'classic.PreToolUse'>) {
  const theirs = await next(e);
  // The user's own hooks see the call as the model made it, and their word stands.
  if (theirs.deny !== undefined || theirs.updatedInput) return theirs;
  const call = openCall(e.tool_use_id);
  const answer = await askBeforeTool($, { ...e, agentId: call.agentId }, 'before-permission');
  call.decided = !answer?.askAgain;
  call.rewritten = answer?.updatedInput !== undefined;
  if (answer?.permissionDecision === 'deny') return { deny: answer.permissionDecisionReason };
  return call.rewritten ? { ...theirs, updatedInput: answer?.updatedInput } : theirs;
}

async function askBeforeTool($: Host, call: ToolEvent, stage: EventOf<'hook'>['stage']) {
  const { tool: tool_name, tool_use_id, agentId, ...tool_input } = call;
  const event = hookEvent(agentId, 'PreToolUse', { tool_name, tool_use_id, tool_input });
  return event && ask($, { ...event, stage });
}

async function afterTool($: Host, e: HookEvent, theirs: HookResult): Promise<HookResult> {
  const call = openCall(e.tool_use_id);
  if (call.inPlace) return theirs;
  if (e.tool_name === TOOL_SEARCH) forgetHistories();
  const { tool_response, ...withoutOutput } = e;
  const isReplaced =
    theirs.updatedToolOutput !== undefined || theirs.updatedMCPToolOutput !== undefined;
  const isReadable = isReadByHooks(e.tool_name ?? '') && tool_response !== undefined;
  const bare = { ...noteHookEvent(withoutOutput), startedAt: call.startedAt };
  const bareJson = JSON.stringify(bare);
  // A result can be a megabyte, so it is serialised only here.
  const fullJson = isReadable && !isReplaced ? JSON.stringify({ ...bare, input: e }) : bareJson;
  const event = fitsInBatch(fullJson) ? fullJson : bareJson;
  const mayReplace = event.length - bareJson.length >= MIN_RESULT_LENGTH;
  if (!isReadable) call.unreplaced = { ...withoutOutput, error: '' };
  if (!mayReplace && !call.rewritten) {
    tell($, event);
    return theirs;
  }

  const { updatedToolOutput, line, ...answer } = (await ask($, event)) ?? {};
  const additionalContext =
    call.rewritten && latest.isDown ? UNEXPLAINED_REWRITE : answer.additionalContext;
  if (line) $.ui.log(line);
  if (additionalContext !== undefined) {
    return {
      ...theirs,
      additionalContext: [...(theirs.additionalContext ?? []), additionalContext],
    };
  }
  return updatedToolOutput === undefined ? theirs : { ...theirs, updatedToolOutput };
}

async function finalResult(
  $: Host,
  block: ApiBlock,
  agentId: string | undefined,
): Promise<ApiBlock> {
  if (block.type !== 'tool_result') return block;
  const { inPlace, unreplaced: input } = calls.get(block.tool_use_id) ?? {};
  // A build that failed must not read as a success the second time.
  if (inPlace?.failed) return { ...block, is_error: true };

  const [text = ''] = textsOf(block).sort((a, b) => b.length - a.length);
  if (!input || text.length < MIN_RESULT_LENGTH) return block;
  const failed = block.is_error === true;
  const answer = await ask($, { kind: 'result', ...whoIs(agentId), input, text, failed });
  if (answer?.text === undefined) return block;
  if (answer.line) $.ui.log(answer.line);
  return withTextReplaced(block, text, answer.text);
}

/** A fire counts only once the model is seen to get it. */
function tellDelivered($: Host, content: string | ApiBlock[], agentId: string | undefined): void {
  const results =
    typeof content === 'string' ? [] : content.filter((block) => block.type === 'tool_result');
  const tool_calls = results.map((result) => ({
    tool_use_id: result.tool_use_id,
    tool_response: textsOf(result).join('\n'),
  }));
  for (const { tool_use_id } of results) calls.delete(tool_use_id);
  const event = hookEvent(agentId, 'PostToolBatch', { tool_calls });
  if (event) tell($, event);
}

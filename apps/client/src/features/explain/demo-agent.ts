import {
  countLines,
  Engine,
  newSessionMemory,
  type Host,
  type ToolInput,
} from '@claude-turbo/heuristics';
import { defaultHeuristics } from '@claude-turbo/model-params';
import { claudeCodeTools } from '../../agents/claude-code/tools.ts';
import { declarationLines } from '../../runtime/outline/declaration-lines.ts';

export interface DemoCall {
  tool: string;
  input: ToolInput;
  output: string;
  failed?: boolean;
}

/** Takes calls through the engine in a made-up project where nothing changes. Tells of the last. */
export async function demonstrate(calls: readonly DemoCall[]) {
  const fired: string[] = [];
  const host: Host = {
    heuristics: defaultHeuristics(),
    tools: claudeCodeTools,
    model: 'claude-opus-5-5',
    now: () => 0,
    contextTokens: () => 20_000,
    stillInContext: () => true,
    fileVersion: () => 'unchanged',
    nothingChanged: () => true,
    outsideVersion: () => 'unchanged',
    inspectProject: () => 'unchanged',
    permissionsAgree: () => true,
    declarationLines,
    originals: {
      pathFor: () => '~/.claude-turbo/originals/….txt',
      save: () => undefined,
      callIdOf: () => undefined,
    },
    record: (event) => event.kind === 'fire' && fired.push(event.rule),
  };
  const engine = new Engine(newSessionMemory(), 'main', host);

  let shown = '';
  for (const [index, { tool, input, output: text, failed = false }] of calls.entries()) {
    fired.length = 0;
    const call = { id: `call${index}`, tool, input, cwd: '/shop' };
    const decision = engine.beforeTool(call);
    if (decision.action === 'deny') {
      shown = decision.reason;
      continue;
    }
    const ran = { ...call, input: decision.action === 'rewrite' ? decision.input : input };
    const lines = tool === 'Read' ? { first: 1, total: countLines(text) } : undefined;
    const sentBytes = lines ? host.tools.readBytes(text, 1) : Buffer.byteLength(text);
    const amendment = await engine.afterTool(ran, { text, failed, sentBytes, lines });
    engine.delivered(call.id, amendment.text ?? text);
    shown =
      decision.action === 'rewrite' ? `$ ${String(ran.input.command)}` : (amendment.text ?? text);
  }
  return { shown, fired };
}

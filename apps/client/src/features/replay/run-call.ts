import type { Decision, Engine, EngineEvent, ToolCall, ToolResult } from '@claude-turbo/heuristics';
import type { ReplayHost } from './replay-host.ts';

/** How one recorded call would have gone with the rules on. */
export interface CallOutcome {
  /** What the model would have got in place of the recorded result. */
  shown: string;
  /** After a `rewrite` a different command would have run, whose output was never recorded. */
  action: Decision['action'];
  /** An earlier fire made the call unsafe, so it would have been stopped once and repeated. */
  stopped: boolean;
  /** The oldest turn whose result a rule relied on still being in the context. */
  pointsAtTurn: number;
  events: EngineEvent[];
}

/** Takes one call through the engine, in the steps and the order that live hooks do. */
export async function runCall(
  engine: Engine,
  host: ReplayHost,
  recorded: { call: ToolCall; result: ToolResult; startedAt: number; endedAt: number },
): Promise<CallOutcome> {
  const { call, result } = recorded;
  host.time = recorded.startedAt;
  host.oldestTurnAskedFor = Infinity;
  let decision = engine.beforeTool(call);
  const events = host.takeEvents();

  // A denial that is not a fire saves nothing: the recording shows that the call was wanted.
  const stopped = decision.action === 'deny' && !events.some(({ kind }) => kind === 'fire');
  if (stopped) decision = engine.beforeTool(call);

  host.time = recorded.endedAt;
  let shown: string;
  if (decision.action === 'deny') {
    shown = host.tools.denialText(call.tool, decision.reason);
  } else {
    const input = decision.action === 'rewrite' ? decision.input : call.input;
    const amendment = await engine.afterTool({ ...call, input }, result);
    shown = amendment.text ?? result.text;
  }
  engine.delivered(call.id, shown);
  events.push(...host.takeEvents());
  const pointsAtTurn = host.oldestTurnAskedFor;
  return { shown, action: decision.action, stopped, pointsAtTurn, events };
}

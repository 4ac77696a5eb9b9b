export { Engine, type Amendment, type Decision } from './engine/engine.ts';
export {
  memoryOfAgent,
  newSessionMemory,
  remember,
  take,
  type SessionMemory,
} from './engine/memory.ts';
export type { ChangeQuery, EngineEvent, FireRef, Host, ProjectFile, Scope } from './host.ts';
export type * from './messages-api.ts';
export { isWithin } from './shell/paths.ts';
export { parseScript } from './shell/script.ts';
export { countLines, linesNotIn } from './text/lines.ts';
export type { ToolCall, ToolInput, ToolResult } from './tool-call.ts';
export type { ToolAction, ToolAdapter } from './tool-kinds.ts';
export type { Stage } from './engine/intervene.ts';
export { askLevers, decisionOf, type LeverDecision } from './engine/lever-set.ts';
export type { ExpectedWork, HeldResult, LeverEvent, LeverWorld } from './engine/lever.ts';
export type { OfferedTool, Refresh } from './engine/lever.ts';
export { newPastAgent, noteRequest, refreshInterval, withAgents } from './habits/past-agents.ts';
export type { PastAgent } from './habits/past-agents.ts';
export type { WaitingFor } from './habits/refresh-policy.ts';
export { noteToolUse, type ToolUse } from './habits/tool-use.ts';
export { LEVERS } from './generated/levers.ts';
export { matchesWildcards } from './text/wildcards.ts';
export * from './stages/index.ts';

export { Engine, type Amendment, type Decision } from './engine/engine.ts';
export { newSessionMemory, type SessionMemory } from './engine/memory.ts';
export type { ChangeQuery, EngineEvent, FireRef, Host } from './host.ts';
export { parseScript } from './shell/script.ts';
export { readBytes } from './text/lines.ts';
export type { ToolCall, ToolResult } from './tool-call.ts';

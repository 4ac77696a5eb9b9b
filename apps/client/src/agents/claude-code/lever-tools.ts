// What the levers need to know of Claude Code's tools.
import type { OfferedTool } from '@claude-turbo/heuristics';

/** Its description names the deferred tools, and calling it loads one. */
export const TOOL_SEARCH = 'ToolSearch';

/** Our note in that description starts like this. */
export const DEFERRAL_NOTE_START = '\n\nAlso deferred, by claude-turbo.';

/** Their results load tools or hold the user's decisions, and cannot be fetched again. */
export const NEVER_CLEARED = [TOOL_SEARCH, 'Skill', 'AskUserQuestion', 'ExitPlanMode'];

/** Their inputs hold a file's text, which is on the disk by the time that they are cleared. */
export const INPUTS_CLEARED = ['Write', 'Edit'];

/** A clearing that an earlier release made leaves the inputs alone, and must go on doing so. */
export const clearedSet = (keep: number, withInputs: boolean | undefined) => ({
  keep,
  excluded: NEVER_CLEARED,
  inputsOf: withInputs ? INPUTS_CLEARED : undefined,
});

/** Everyday tools, and those whose description is what tells the model when to use them. */
const NEVER_DEFERRED = new Set(
  `Agent Task Bash PowerShell Read Edit Write Grep Glob Skill ToolSearch AskUserQuestion
   EnterPlanMode ExitPlanMode TodoWrite StructuredOutput`.split(/\s+/),
);

/**
 * Tools that few conversations call. Transcripts hold no schemas, so replay uses these sizes, which
 * Claude Code 2.1.353 sends for a main agent.
 */
const RARE_TOOLS = new Map([
  ['Workflow', { bytes: 5745, summary: 'run a script that orchestrates many subagents' }],
  ['ScheduleWakeup', { bytes: 4668, summary: 'schedule the next turn of a /loop' }],
  ['ReportFindings', { bytes: 2510, summary: "report a code review's findings" }],
  ['ListAgents', { bytes: 1963, summary: 'list the agents that can be messaged' }],
]);

/** A general-purpose subagent is offered these of them. */
const IN_SUBAGENTS = new Set(['ListAgents', 'ReportFindings']);

export function offeredTool(name: string, bytes: number, description = ''): OfferedTool {
  // Claude Code defers MCP tools itself, so one that it loads is one that the user wants loaded.
  const essential = NEVER_DEFERRED.has(name) || name.startsWith('mcp__');
  const [rareSummary, inSubagents] = [RARE_TOOLS.get(name)?.summary, IN_SUBAGENTS.has(name)];
  return { name, description, bytes, essential, rareSummary, inSubagents };
}

export const USUAL_RARE_TOOLS = Array.from(RARE_TOOLS, ([name, { bytes }]) =>
  offeredTool(name, bytes),
);

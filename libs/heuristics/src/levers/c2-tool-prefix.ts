import { clip } from '../text/lines.ts';

export interface OfferedTool {
  name: string;
  description: string;
  bytes: number;
}

/** One earlier conversation of this user's. */
export interface ToolUse {
  offered: readonly string[];
  used: readonly string[];
}

/** Tools that few conversations call, each with the few words by which the model will know it. */
export const RARE_TOOLS: ReadonlyMap<string, string> = new Map([
  ['Workflow', 'run a script that orchestrates many subagents'],
  ['ScheduleWakeup', 'schedule the next turn of a /loop'],
  ['ReportFindings', "report a code review's findings"],
  ['ListAgents', 'list the agents that can be messaged'],
]);

/** Everyday tools, and those whose description is what tells the model when to use them. */
const NEVER_DEFERRED = new Set(
  `Agent Task Bash PowerShell Read Edit Write Grep Glob Skill ToolSearch AskUserQuestion
   EnterPlanMode ExitPlanMode TodoWrite StructuredOutput`.split(/\s+/),
);
/** How many of a user's latest conversations the choice rests on. */
export const REMEMBERED_CONVERSATIONS = 50;
const MIN_BYTES = 1000;
/** Any other tool is deferred only after it has been offered in this many conversations. */
const ENOUGH_CONVERSATIONS = 20;

/** Claude Code defers MCP tools itself, so one that it loads is one that the user wants loaded. */
export const isDeferrable = ({ name, bytes }: Omit<OfferedTool, 'description'>) =>
  bytes >= MIN_BYTES && !NEVER_DEFERRED.has(name) && !name.startsWith('mcp__');

/** The tools that this user calls in under `percent` of conversations. */
export function chooseDeferred(
  tools: readonly OfferedTool[],
  history: readonly ToolUse[],
  percent: number,
) {
  return tools.filter(isDeferrable).filter(({ name }) => {
    const offered = history.filter((past) => past.offered.includes(name)).length;
    const used = history.filter((past) => past.used.includes(name)).length;
    if (offered < ENOUGH_CONVERSATIONS && !RARE_TOOLS.has(name)) return false;
    return (100 * used) / Math.max(offered, ENOUGH_CONVERSATIONS) < percent;
  });
}

/** Goes at the end of ToolSearch's description, since the model sees nothing else of these tools. */
export function describeDeferred(tools: readonly OfferedTool[]): string {
  const entries = tools.map(({ name, description }) => {
    const opening = clip(description.trim(), 80).split(/\n|\. /)[0];
    return `${name} (${RARE_TOOLS.get(name) ?? opening})`;
  });
  return `\n\nAlso deferred, by claude-turbo. Load one with "select:<name>" before calling it: ${entries.join('; ')}.`;
}

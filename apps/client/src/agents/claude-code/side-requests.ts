// The requests that Claude Code makes beside a conversation, and leaves out of its transcript. No
// header marks them, so they are known by their prompts. The plugin's module uses this file too.

interface SideRequest {
  name: string;
  /** The setting of Claude Code's that stops it. */
  stoppedBy?: string;
  /** It sends the whole conversation again, with a prompt of its own at the end. */
  isFork?: true;
  prompt?: RegExp;
  maxTools?: number;
}

const TABLE = {
  prompt_suggestion: {
    name: 'Prompt suggestions',
    stoppedBy: '"promptSuggestionEnabled": false',
    isFork: true,
    prompt: /^\[SUGGESTION MODE: /,
  },
  recap: {
    name: 'Recaps',
    stoppedBy: '"awaySummaryEnabled": false',
    isFork: true,
    prompt: /^The user stepped away and is coming back\./,
  },
  side_question: {
    name: 'Questions with /btw',
    isFork: true,
    prompt: /^<system-reminder>This is a side question /,
  },
  title: {
    name: 'Titles',
    stoppedBy: '"env": { "CLAUDE_CODE_DISABLE_TERMINAL_TITLE": "1" }',
    prompt: /^<session>$/m,
    maxTools: 0,
  },
  web_search: {
    name: 'Web searches',
    stoppedBy: '"permissions": { "deny": ["WebSearch"] }',
    prompt: /^Perform a web search for the query: /,
    maxTools: 1,
  },
  web_fetch: {
    name: 'Summaries of web pages',
    stoppedBy: '"permissions": { "deny": ["WebFetch"] }',
    prompt: /^\s*Web page content:/,
    maxTools: 0,
  },
  other: { name: 'Other' },
} satisfies Record<string, SideRequest>;

export type SideKind = keyof typeof TABLE;
const SIDE_REQUESTS: Record<SideKind, SideRequest> = TABLE;
const KINDS = Object.keys(TABLE) as SideKind[];

/** `prompt` is the text of the last message in which the user's side wrote anything. */
export function sideKindOf(prompt: string, toolCount: number): SideKind | undefined {
  return KINDS.find((kind) => {
    const { maxTools = Infinity, prompt: pattern } = SIDE_REQUESTS[kind];
    return toolCount <= maxTools && pattern?.test(prompt);
  });
}

/** A kind that comes from another release may be one that this release does not know. */
export const sideRequest = (kind: string): SideRequest =>
  SIDE_REQUESTS[KINDS.find((known) => known === kind) ?? 'other'];

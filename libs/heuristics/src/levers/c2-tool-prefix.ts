import { estimateTokens } from '@claude-turbo/billing';
import type { Lever, LeverAction, LeverContext, LeverEvent, OfferedTool } from '../engine/lever.ts';
import type { ToolUse } from '../engine/tool-use.ts';
import { clip } from '../text/lines.ts';

const MIN_BYTES = 1000;
/** A tool that is not known to be rare is deferred only after this many conversations offered it. */
const ENOUGH_CONVERSATIONS = 20;

interface State {
  /** A conversation is one fire, however often its first request is sent. */
  fired?: true;
  /** The deferrable tools that the model has used. */
  used: string[];
}

/** Keeps the schemas of rarely used tools out of the prompt, until the model asks for one. */
export const toolPrefix: Lever<State> = {
  id: 'C2_tool_prefix',
  actsOn: 'tools',
  newState: () => ({ used: [] }),

  decide(event, context) {
    const { params, state } = context;
    switch (event.kind) {
      case 'opening': {
        const offered = event.tools.filter(isDeferrable);
        const { enabled, threshold } = params;
        const rare = offered.filter((tool) => enabled && isRare(tool, event.history, threshold));
        const noted: LeverAction = { kind: 'note-tool-use', offered: namesOf(offered), used: [] };
        if (rare.length === 0) return [noted];
        return [
          noted,
          { kind: 'defer-tools', tools: namesOf(rare), note: noteOn(rare), threshold },
        ];
      }
      case 'tools-deferred':
        if (state.fired) return [];
        state.fired = true;
        return [{ kind: 'fire', threshold: event.threshold }];
      case 'tools-used':
        return judgeUse(event, context);
      default:
        return [];
    }
  },
};

const namesOf = (tools: readonly { name: string }[]) => tools.map(({ name }) => name);

const isDeferrable = ({ bytes, essential }: Pick<OfferedTool, 'bytes' | 'essential'>) =>
  bytes >= MIN_BYTES && !essential;

/** Whether this user calls the tool in under `percent` of conversations. */
function isRare({ name, rareSummary }: OfferedTool, history: readonly ToolUse[], percent: number) {
  const offered = history.filter((past) => past.offered.includes(name)).length;
  const used = history.filter((past) => past.used.includes(name)).length;
  if (offered < ENOUGH_CONVERSATIONS && rareSummary === undefined) return false;
  return (100 * used) / Math.max(offered, ENOUGH_CONVERSATIONS) < percent;
}

/** Goes at the end of the search tool's description, since the model sees nothing else of these. */
function noteOn(tools: readonly OfferedTool[]): string {
  const entries = tools.map(({ name, description, rareSummary }) => {
    const firstSentence = clip(description.trim(), 80).split(/\n|\. /)[0];
    return `${name} (${rareSummary ?? firstSentence})`;
  });
  return `\n\nAlso deferred, by claude-turbo. Load one with "select:<name>" before calling it: ${entries.join('; ')}.`;
}

/** Loading a deferred tool takes a round trip, and writes its schema. The first one is an override. */
function judgeUse(
  { tools, deferred, threshold }: Extract<LeverEvent, { kind: 'tools-used' }>,
  { state, model }: LeverContext<State>,
): LeverAction[] {
  const firstUsed = tools.filter((tool) => isDeferrable(tool) && !state.used.includes(tool.name));
  if (firstUsed.length === 0) return [];
  const wasOverridden = state.used.some((name) => deferred.includes(name));
  state.used.push(...namesOf(firstUsed));

  const actions: LeverAction[] = [{ kind: 'note-tool-use', offered: [], used: namesOf(firstUsed) }];
  const loaded = firstUsed.filter(({ name }) => deferred.includes(name));
  if (loaded.length === 0) return actions;
  const bytes = loaded.reduce((sum, tool) => sum + tool.bytes, 0);
  actions.push({
    kind: 'extra-work',
    roundTrips: 1,
    rewrittenTokens: estimateTokens(bytes, model),
  });
  if (!wasOverridden) actions.push({ kind: 'override', threshold });
  return actions;
}

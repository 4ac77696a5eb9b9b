// Has the API's own context editing clear the results that the daemon has chosen.
import type { ApiRequest } from '@claude-turbo/heuristics';
import { clearedSet } from '../../agents/claude-code/lever-tools.ts';
import type { Answer, RequestOutline } from '../../agents/claude-code/plugin/protocol.ts';
import {
  clearingEdit,
  CONTEXT_EDITING_BETA,
  withBeta,
} from '../../wire/anthropic/request-edits.ts';
import { mayRefuseChange } from '../../wire/refusal.ts';
import type { Fetch, Fetched, Host } from './claude-code-api.ts';
import { conversation, keepRecent, whoIs } from './conversation.ts';
import { ask, latest, tell } from './daemon-link.ts';
import { clearedBefore } from './journal-replay.ts';

type Boundary = Pick<Answer, 'cleared' | 'withInputs' | 'isNew'>;

export interface History {
  anchor: string;
  agentId: string | undefined;
  /** Only a request of the agent's own loop can move the boundary. */
  isStep: boolean;
  outline: () => RequestOutline;
}

/** A request with results cleared, and what to do with the API's answer to it. */
export interface Clearing {
  sent: Fetch;
  /** Returns the answer to `plain` if the API has refused the clearing. */
  settle(fetched: Fetched, sendPlain: () => Promise<Fetched>): Promise<Fetched | undefined>;
}

/** Where each history's cleared results end. A fork has a boundary of its own. */
const boundaries = new Map<string, Boundary>();

export async function clearingOf(
  $: Host,
  e: Fetch,
  request: ApiRequest,
  history: History,
): Promise<Clearing | undefined> {
  const key = `${conversation.session} ${history.anchor}`;
  const { cleared = 0, withInputs, isNew } = await boundaryOf($, key, history);
  const keep = cleared > 0 ? history.outline().calls.length - cleared : 0;
  if (keep <= 0) return undefined;

  const answered = { kind: 'clearing-answered', ...whoIs(history.agentId) } as const;
  return {
    sent: withClearing(e, request, clearedSet(keep, withInputs)),
    async settle({ value }, sendPlain) {
      if (isNew && value?.status === 200) tell($, { ...answered, taken: true });
      if (!mayRefuseChange(value?.status ?? 0)) return undefined;
      const second = await sendPlain();
      // Refused again, the fault was not ours.
      if (second.value?.status === 200) {
        boundaries.set(key, {});
        await ask($, { ...answered, taken: false });
      }
      return second;
    },
  };
}

async function boundaryOf($: Host, key: string, history: History): Promise<Boundary> {
  const known: Boundary =
    boundaries.get(key) ?? (conversation.isNew ? {} : await clearedBefore($, history.anchor));
  if (!history.isStep || (!known.cleared && !latest.watchesRequests)) return known;
  const event = { kind: 'request', ...whoIs(history.agentId), outline: history.outline() } as const;
  const { cleared, withInputs, isNew } = (await ask($, event)) ?? known;
  keepRecent(boundaries, key, { cleared, withInputs });
  return { cleared, withInputs, isNew };
}

function withClearing(e: Fetch, request: ApiRequest, set: ReturnType<typeof clearedSet>): Fetch {
  const management = request.context_management;
  const edits = [...(management?.edits ?? []), clearingEdit(set)];
  const body = JSON.stringify({ ...request, context_management: { ...management, edits } });
  const betas = withBeta(e.init?.headers?.['anthropic-beta'], CONTEXT_EDITING_BETA);
  return {
    ...e,
    init: { ...e.init, body, headers: { ...e.init?.headers, 'anthropic-beta': betas } },
  };
}

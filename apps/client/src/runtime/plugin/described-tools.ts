import { bytesPerToken, type KeptOut } from '@claude-turbo/billing';
import { decisionOf } from '@claude-turbo/heuristics';
import { offeredTool, USUAL_RARE_TOOLS } from '../../agents/claude-code/lever-tools.ts';
import type { Answer, EventOf, RequestOutline } from '../../agents/claude-code/plugin/protocol.ts';
import { sumOf } from '../../platform/sum-of.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { Core } from '../core.ts';

/** The note does not say which lever wrote it, and only this one defers tools. */
const RULE = 'C2_tool_prefix';

/**
 * Carries out `defer-tools` through the plugin. Claude Code defers the tools itself and keeps them
 * deferred, so no journal is needed. It leaves their schemas out of the request, so their sizes come
 * from the requests that held them.
 */
export class DescribedTools {
  constructor(
    private readonly needs: Pick<Core, 'settings' | 'levers' | 'leverStore' | 'sessions'>,
  ) {}

  /** Claude Code moves no tool in a resumed conversation, so a new note there would not be true. */
  deferralFor(who: AgentRef, { tools, isNew }: EventOf<'tools'>): Answer['defer'] {
    const session = this.needs.sessions.open(who.session);
    if (isNew) session.pluginDeferral = this.choose(who, tools);
    return session.pluginDeferral;
  }

  private choose(who: AgentRef, listed: EventOf<'tools'>['tools']): Answer['defer'] {
    const { levers, leverStore, sessions } = this.needs;
    const sizes = this.knownSizes();
    const tools = listed.map(({ name, description }) =>
      offeredTool(name, sizes.get(name) ?? 0, description),
    );
    const { isDirect: sharesPrefix = true, cacheLifetime = 0 } =
      sessions.open(who.session).setup ?? {};
    const history = leverStore.toolUse;
    const asked = levers.ask(who, { kind: 'opening', tools, history, sharesPrefix, cacheLifetime });
    const deferral = decisionOf(asked, 'defer-tools');
    return deferral && { tools: deferral.tools, note: deferral.note };
  }

  /** Tells the levers what a request that the API has taken did with tools. Returns what it kept out. */
  report(who: AgentRef, outline: RequestOutline): KeptOut | undefined {
    const { tools, note, loadable = [], isOpening, model } = outline;
    const isMain = who.agent === 'main';
    const { levers, leverStore, settings } = this.needs;
    if (isOpening && isMain) leverStore.noteToolSizes(tools.filter((tool) => !tool.deferred));
    const sizes = this.knownSizes();
    // A subagent would have been offered only some of them, and one in the background none.
    const deferred = [...sizes.keys()].filter((name) =>
      isMain ? note?.includes(` ${name} (`) : loadable.includes(name),
    );
    const { threshold } = settings().heuristics[RULE];
    if (deferred.length > 0 && isOpening) levers.ask(who, { kind: 'tools-deferred', threshold });
    const used = tools
      .filter(({ loaded }) => loaded)
      .map(({ name, bytes }) => offeredTool(name, bytes));
    levers.ask(who, { kind: 'tools-used', tools: used, deferred, threshold }, model);

    const unloaded = deferred.filter(
      (name) => !tools.some((tool) => tool.name === name && (tool.loaded || !tool.deferred)),
    );
    const bytes = sumOf(unloaded, (name) => sizes.get(name) ?? 0) - Buffer.byteLength(note ?? '');
    return note ? { rule: RULE, tokens: bytes / bytesPerToken(model) } : undefined;
  }

  private knownSizes(): Map<string, number> {
    const usual = USUAL_RARE_TOOLS.map(({ name, bytes }) => [name, bytes] as const);
    return new Map([...usual, ...Object.entries(this.needs.leverStore.toolSizes)]);
  }
}

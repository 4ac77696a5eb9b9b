import { cacheStateAt } from '@claude-turbo/billing';
import { decisionOf } from '@claude-turbo/heuristics';
import { usualLifetime } from '../../agents/claude-code/login.ts';
import type { EventOf } from '../../agents/claude-code/plugin/protocol.ts';
import { obstacleNamed } from '../../agents/claude-code/request-obstacles.ts';
import { lifetimesOf } from '../../state/config/lifetimes.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { paramsIn } from '../../state/params/live-settings.ts';
import type { Core } from '../core.ts';

/**
 * Notes what the plugin says of a conversation before each prompt, and carries out `lengthen-cache`.
 * A conversation can lose the long lifetime at any time for free, but gain it only with an empty cache.
 */
export function setUpConversation(
  needs: Pick<Core, 'settings' | 'sessions' | 'levers' | 'meter' | 'habits'>,
  who: AgentRef,
  { model, login, ownTtl, isDirect, isNew }: EventOf<'setup'>,
): void {
  const { sessions, levers, meter, habits } = needs;
  const settings = needs.settings();
  const session = sessions.open(who.session);
  const { last } = meter.stateOf(who);
  const before = session.setup;
  const isEmpty = last ? cacheStateAt(last, Date.now()) === 'cold' : isNew;
  const mayBeLong = login === 'key' && ownTtl === undefined;

  let rule = before?.longCacheBy;
  if (rule && (!mayBeLong || !paramsIn(session, settings)[rule].enabled)) rule = undefined;
  if (!before && isEmpty) {
    const canRefresh = !obstacleNamed(habits.read().obstacle);
    const started = {
      kind: 'conversation-started',
      now: Date.now(),
      paysByToken: login === 'key',
      hasOwnLifetime: ownTtl !== undefined,
      sharesPrefix: isDirect,
      refreshDailyUsd: canRefresh ? settings.config.keep_warm_daily_usd : 0,
    } as const;
    rule = decisionOf(levers.ask(who, started, model), 'lengthen-cache')?.rule;
  }
  const cacheLifetime = usualLifetime(login, rule ? '1h' : ownTtl, lifetimesOf(settings.config));
  session.setup = { model, login, isDirect, cacheLifetime, longCacheBy: rule };
  meter.add(who, { kind: 'lifetime-chosen', rule });
  if (login) habits.note('login', login);
}

/** Carries out `set-budget`, which the plugin puts in force after each prompt. */
export function chooseBudget({ sessions, levers }: Pick<Core, 'sessions' | 'levers'>, id: string) {
  const session = sessions.open(id);
  const cacheLifetime = session.setup?.cacheLifetime ?? 0;
  const setup = { kind: 'setup', hasOwnBudget: false, cacheLifetime } as const;
  const asked = levers.ask({ session: id, agent: 'main' }, setup);
  session.wantedBudget = decisionOf(asked, 'set-budget')?.tokens;
}

import { estimateTokens, newSaving } from '@claude-turbo/billing';
import { decisionOf } from '@claude-turbo/heuristics';
import { longSkillsIn, withShortSkills } from '../../agents/claude-code/skill-listing.ts';
import { digestOf } from '../../platform/files/file-names.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { originalsOf } from '../../state/originals/store.ts';
import type { Core } from '../core.ts';

/** Carries out `shorten-skills`. Claude Code keeps the text that this returns, so it needs no journal. */
export function shortenSkillList(
  needs: Pick<Core, 'paths' | 'levers' | 'leverStore' | 'meter' | 'sessions'>,
  who: AgentRef,
  listing: string,
): string | undefined {
  const { paths, levers, leverStore, meter, sessions } = needs;
  const session = sessions.open(who.session);
  const id = `skills-${digestOf(listing).slice(0, 8)}`;
  const lists = (session.skillLists ??= {});
  // Claude Code may ask about the same list again, and the API may have seen the first answer.
  if (lists[id] === undefined) {
    const [skills, history] = [longSkillsIn(listing), leverStore.toolUse];
    const decisions = levers.ask(who, { kind: 'skills-listed', skills, history });
    lists[id] = decisionOf(decisions, 'shorten-skills') ?? null;
  }
  const [asked, originals] = [lists[id], originalsOf(paths, who.session)];
  const short = asked && withShortSkills(listing, asked.skills, originals.pathFor(id));
  if (!asked || !short) return undefined;

  const { rule, skills } = asked;
  originals.save(id, listing, { rule, call: 'The list of skills', sent: short.text });
  levers.ask(who, { kind: 'skills-shortened', skills });
  const model = session.setup?.model;
  const tokens = estimateTokens(short.savedBytes, model);
  const noticeTokens = estimateTokens(short.noticeBytes, model);
  meter.add(who, { kind: 'fire', saving: newSaving({ rule, tokens, noticeTokens }) });
  return short.text;
}

import { CATALOGUE, RULE_IDS } from '@claude-turbo/model-params';
import type { Paths } from '../../platform/paths.ts';
import { counted, dollars, percent, size } from '../../platform/terminal/formats.ts';
import { clipped } from '../../platform/terminal/layout.ts';
import { safeName } from '../../platform/terminal/printable.ts';
import { readLimits } from '../../state/limits.ts';
import { detailsFile, listOriginals } from '../../state/originals/store.ts';
import type { Session } from '../../state/sessions/session.ts';
import { describeLimits } from '../limits-text.ts';
import { isSubscriber, savedShareOf } from '../status-text.ts';

const CUTS_SHOWN = 5;
const CALL_WIDTH = 44;

interface Conversation {
  id: string;
  session: Session;
  /** Claude Code was started with CLAUDE_TURBO=off. */
  isRunOff: boolean;
}

/** Carries out `/turbo`, and returns what the user is to see. The model is sent none of it. */
export function runTurboCommand(paths: Paths, conversation: Conversation, typed: string): string {
  const { id, session, isRunOff } = conversation;
  const word = typed.trim().toLowerCase();
  if (word === '') return [...savingIn(paths, session), ...cutsIn(paths, id, session)].join('\n');
  if (word !== 'on' && word !== 'off') return 'Type /turbo, /turbo off or /turbo on.';
  if (word === 'on' && isRunOff) {
    return 'Claude Code was started with CLAUDE_TURBO=off. Start it without that to turn this on.';
  }
  session.turnedOff = word === 'off';
  session.off = session.turnedOff || isRunOff;
  return session.off
    ? 'Off for this conversation. Earlier cuts stay. /turbo on turns it back on.'
    : 'On for this conversation.';
}

function savingIn(paths: Paths, session: Session): string[] {
  const { savedUsd, costUsd } = session.meter;
  const verb = savedUsd < 0 ? 'Cost' : 'Saved';
  const amount = dollars(Math.abs(savedUsd));
  const share = savedShareOf(session.meter);
  if (share === undefined || !costUsd) return [`${verb} ${amount} in this conversation, net.`];
  const part = percent(Math.abs(share), 1);
  return isSubscriber(session)
    ? [`${verb} ${part} of this conversation's usage, net.`, ...describeLimits(readLimits(paths))]
    : [`${verb} ${amount} (${part}) in this conversation, net. It has cost ${dollars(costUsd)}.`];
}

function cutsIn(paths: Paths, id: string, { meter: { fires = {} }, off }: Session): string[] {
  const counts = RULE_IDS.flatMap((rule) => {
    const { label, partOf } = CATALOGUE[rule];
    return fires[rule] && !partOf ? `  ${label}: ${counted(fires[rule], 'time')}` : [];
  });
  const latest = listOriginals(paths, id)
    .slice(0, CUTS_SHOWN)
    .flatMap(({ path, bytes }) => {
      const details = detailsFile(paths, path).read();
      if (!details) return [];
      const call = clipped(safeName(details.call), CALL_WIDTH);
      return `  ${call}: ${size(bytes)} to ${size(Buffer.byteLength(details.sent))}`;
    });
  return [
    ...(counts.length > 0 ? counts : ['Nothing has been cut yet.']),
    ...(latest.length > 0 ? ['The latest cuts, which "claude-turbo show" shows:', ...latest] : []),
    off
      ? 'It is off now. /turbo on turns it on.'
      : '/turbo off turns it off for this conversation.',
  ];
}

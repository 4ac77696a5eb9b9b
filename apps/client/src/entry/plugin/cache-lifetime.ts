// Tells the daemon how this conversation is paid for, and gives it the cache lifetime that follows.
import { isDirect, ownTtlOf, type Login } from '../../agents/claude-code/login.ts';
import type { Host } from './claude-code-api.ts';
import { conversation, whoIs } from './conversation.ts';
import { latest, tell } from './daemon-link.ts';

let known: { session: string; login: Login | undefined; isDirect: boolean } | undefined;
/** The conversation whose first prompt has been seen. */
let started: string | undefined;
let isOurs = false;

export const hasToldSetup = () => known?.session === conversation.session;

/** It goes to the daemon with the next event. If it fails, the levers do without, and the rules go on. */
export async function tellSetup($: Host): Promise<void> {
  await readAndTell($).catch(() => undefined);
}

async function readAndTell($: Host): Promise<void> {
  const { session, isNew } = conversation;
  const [model, ownTtl] = await Promise.all([$.session.model(), readOwnTtl($)]);
  if (known?.session !== session) {
    const [login, direct] = await Promise.all([readLogin($), readIsDirect($)]);
    known = { session, login, isDirect: direct };
  }
  tell($, { kind: 'setup', ...known, ...whoIs(undefined), model, ownTtl, isNew });
}

/** A one-hour request does not read five-minute entries, so a conversation gets it from its start or never. */
export async function applyCacheLifetime($: Host): Promise<void> {
  if (latest.standDown) return;
  const wanted = latest.hasLongCache === true && (isOurs || started !== conversation.session);
  started = conversation.session;
  if (wanted !== isOurs) await setTtl($, wanted);
}

/** A value that is inherited from another process's plugin is ours to keep or take out, not the user's. */
export async function adoptInheritedLifetime($: Host): Promise<void> {
  const marked = await $.env.get('CLAUDE_TURBO_CACHE_TTL');
  isOurs = !!marked && marked === (await $.env.get('CLAUDE_CODE_PROMPT_CACHE_TTL'));
}

async function setTtl($: Host, isLong: boolean): Promise<void> {
  isOurs = isLong;
  await $.env.set('CLAUDE_CODE_PROMPT_CACHE_TTL', isLong ? '1h' : undefined);
  await $.env.set('CLAUDE_TURBO_CACHE_TTL', isLong ? '1h' : undefined);
}

/** Only the kind is read. The handle beside it is never used, and the credential is never shown. */
async function readLogin($: Host): Promise<Login | undefined> {
  const authorization = await $.session.authorize().catch(() => undefined);
  if (authorization === null || authorization?.kind === 'api-key') return 'key';
  return authorization?.kind === 'bearer' ? 'subscription' : undefined;
}

// Claude Code reads a module's source for the variables that it uses, so each is named in a call.
async function readOwnTtl($: Host) {
  const [setting, ttl, mark, forced, disabled, long, longOnBedrock] = await Promise.all([
    $.settings.read({ key: 'promptCacheTtl' }),
    $.env.get('CLAUDE_CODE_PROMPT_CACHE_TTL'),
    $.env.get('CLAUDE_TURBO_CACHE_TTL'),
    $.env.get('FORCE_PROMPT_CACHING_5M'),
    $.env.get('DISABLE_PROMPT_CACHING'),
    $.env.get('ENABLE_PROMPT_CACHING_1H'),
    $.env.get('ENABLE_PROMPT_CACHING_1H_BEDROCK'),
  ]);
  const env = {
    CLAUDE_CODE_PROMPT_CACHE_TTL: ttl,
    CLAUDE_TURBO_CACHE_TTL: mark,
    FORCE_PROMPT_CACHING_5M: forced,
    DISABLE_PROMPT_CACHING: disabled,
    ENABLE_PROMPT_CACHING_1H: long,
    ENABLE_PROMPT_CACHING_1H_BEDROCK: longOnBedrock,
  };
  return ownTtlOf(env, setting);
}

async function readIsDirect($: Host): Promise<boolean> {
  return isDirect({
    ANTHROPIC_BASE_URL: await $.env.get('ANTHROPIC_BASE_URL'),
    CLAUDE_CODE_USE_BEDROCK: await $.env.get('CLAUDE_CODE_USE_BEDROCK'),
    CLAUDE_CODE_USE_VERTEX: await $.env.get('CLAUDE_CODE_USE_VERTEX'),
    CLAUDE_CODE_USE_FOUNDRY: await $.env.get('CLAUDE_CODE_USE_FOUNDRY'),
    _CLAUDE_CODE_ASSUME_FIRST_PARTY_BASE_URL: await $.env.get(
      '_CLAUDE_CODE_ASSUME_FIRST_PARTY_BASE_URL',
    ),
  });
}

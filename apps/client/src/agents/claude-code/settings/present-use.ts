// The login and the model that the user works with now, as far as files and variables show.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { asText } from '../../../platform/json-values.ts';
import type { Paths } from '../../../platform/paths.ts';
import type { TranscriptPosition } from '../../../state/sessions/session.ts';
import { isOn, isDirect, ownTtlOf, TTL_SETTING, usesCloud, type Login } from '../login.ts';
import type { Obstacle } from '../request-obstacles.ts';
import { newRequestsIn } from '../transcripts/new-requests.ts';
import { managedSettingsFiles, readOrNothing } from './other-settings.ts';
import { envIn, type Env } from './proxy-plan.ts';

/** What each of Claude Code 2.1.353's short names stands for. */
const ALIASES: Partial<Record<string, string>> = {
  default: 'claude-opus-5-5',
  opus: 'claude-opus-5-5',
  sonnet: 'claude-sonnet-5-5',
  haiku: 'claude-haiku-5-5',
  fable: 'claude-fable-5-2',
};
const LATEST_FILES = 3;
const TAIL_BYTES = 512 * 1024;

/** Takes a short name such as `opus` or `opus-5-5`, and leaves a full id as it is. */
export function fullModelName(name: string): string {
  const plain = name.toLowerCase().replace(/\[1m\]$/, '');
  const isShort = /^(opus|sonnet|haiku|fable|mythos)[- ]\d/.test(plain);
  return ALIASES[plain] ?? (isShort ? `claude-${plain.replace(/[ .]/g, '-')}` : name);
}

export interface UserSettings {
  paths: Paths;
  /** The user's settings and variables, without ours. */
  settings: Record<string, unknown>;
  shell: Env;
}

/** `habits` holds what the plugin last saw. `transcripts` tell what nothing else does. */
export function presentUse(
  { paths, settings: own, shell }: UserSettings,
  {
    habits,
    transcripts,
  }: { habits: { login?: Login; obstacle?: string }; transcripts: () => readonly string[] },
) {
  const all = [own, ...managedSettingsFiles(paths.claude).map(readOrNothing)];
  const settings: Record<string, unknown> = Object.assign({}, ...all) as typeof own;
  const env: Env = Object.assign({}, shell, ...all.map(envIn)) as Env;
  let latest: ReturnType<typeof latestRequests> | undefined;
  const recent = () => (latest ??= latestRequests(transcripts()));

  const hasKey = env.ANTHROPIC_API_KEY || env.ANTHROPIC_AUTH_TOKEN || settings.apiKeyHelper;
  const named = hasKey || usesCloud(env) ? 'key' : env.CLAUDE_CODE_OAUTH_TOKEN && 'subscription';
  const login: Login = named || habits.login || loginBehind(recent());
  const model = env.ANTHROPIC_MODEL || asText(settings.model);
  return {
    login,
    /** The first of these that has a price is the one to go by. */
    models: () => [model && fullModelName(model), recent().at(-1)?.model],
    ownTtl: ownTtlOf(env, settings[TTL_SETTING]),
    isDirect: isDirect(env),
    obstacle: obstacleIn(env) ?? habits.obstacle,
  };
}

/** Older transcripts do not say, and only a subscription has the one-hour cache by default. */
function loginBehind(requests: ReturnType<typeof latestRequests>): Login {
  const wroteLong = requests.some(({ usage }) => usage.cacheWrite1h > 0);
  return requests.findLast(({ login }) => login)?.login ?? (wroteLong ? 'subscription' : 'key');
}

function obstacleIn(env: Env): Obstacle | undefined {
  if (isOn(env.CLAUDE_CODE_USE_BEDROCK)) return 'signed';
  if (isOn(env.CLAUDE_CODE_USE_VERTEX)) return 'other-api';
  return env.ANTHROPIC_AUTH_TOKEN && !env.ANTHROPIC_API_KEY ? 'token' : undefined;
}

/** The last requests of the main conversations that were written to last, oldest first. */
function latestRequests(files: readonly string[]) {
  return files
    .filter((path) => !basename(path).startsWith('agent-'))
    .flatMap((path) => {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats ? [{ path, stats }] : [];
    })
    .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)
    .slice(0, LATEST_FILES)
    .flatMap(({ path, stats }) => {
      try {
        const position: TranscriptPosition = { offset: Math.max(0, stats.size - TAIL_BYTES) };
        return newRequestsIn(path, position).map((request) => ({
          ...request,
          login: position.login,
        }));
      } catch {
        // The report names the files that cannot be read.
        return [];
      }
    })
    .sort((a, b) => a.sentAt - b.sentAt);
}

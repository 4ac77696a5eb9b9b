import { createPrivateKey, type KeyObject } from 'node:crypto';
import { isIP } from 'node:net';
import { CronExpressionParser } from 'cron-parser';
import * as z from 'zod/mini';
import { namedTokens } from './admin-tokens.ts';
import { StartupError } from './startup-error.ts';

function text(isValid: (value: string) => boolean, error: string) {
  return z.string().check(z.refine(isValid, error));
}

function url(scheme: RegExp, example: string) {
  const isValid = (value: string) => scheme.test(value) && URL.canParse(value);
  return z.optional(text(isValid, `must be a URL such as ${example}`));
}

function isSchedule(value: string): boolean {
  if (value === 'off') return true;
  // The parser pads a short pattern, which would turn "15" into a valid and surprising schedule.
  if (value.trim().split(/\s+/).length < 5) return false;
  try {
    return CronExpressionParser.parse(value).hasNext();
  } catch {
    return false;
  }
}

function wholeNumber(least: number, most: number, fallback: number, hint = '') {
  const isValid = (value: string) =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most;
  const digits = text(isValid, `must be a number from ${least} to ${most}${hint}`);
  return z._default(z.pipe(digits, z.transform(Number)), fallback);
}

function readSigningKey(value: string): KeyObject | undefined {
  try {
    // An .env file has one line for each value, so a PEM in it has its line breaks spelled out.
    const key = value.includes('-----BEGIN')
      ? createPrivateKey(value.replaceAll('\\n', '\n'))
      : createPrivateKey({ key: Buffer.from(value, 'base64'), format: 'der', type: 'pkcs8' });
    return key.asymmetricKeyType === 'ed25519' ? key : undefined;
  } catch {
    return undefined;
  }
}

function isNetwork(value: string): boolean {
  const [, address = '', prefix = '1'] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(value) ?? [];
  const family = isIP(address);
  return family !== 0 && Number(prefix) <= (family === 4 ? 32 : 128);
}

const listOf = (value: string) => value.split(',').map((item) => item.trim());
const networks = z.pipe(
  text(
    (value) => listOf(value).every(isNetwork),
    'must list addresses or ranges, such as "127.0.0.1,10.0.0.0/8"',
  ),
  z.transform(listOf),
);
const signingKey = z.pipe(
  text(
    (value) => readSigningKey(value) !== undefined,
    'must be an Ed25519 private key, in PEM or base64 PKCS#8. "openssl genpkey -algorithm ed25519" makes one',
  ),
  z.transform(readSigningKey),
);
const logLevel = z.enum(
  ['debug', 'info', 'warn', 'error'],
  'must be "debug", "info", "warn" or "error"',
);
const token = text((value) => /^[!-~]+$/.test(value), 'must be printable ASCII with no spaces');
const schedule = text(isSchedule, 'must be a cron pattern such as "0 * * * *", or "off"');

const configSchema = z
  .object({
    PORT: wholeNumber(0, 65_535, 9848, ' (0 picks a free port)'),
    HOST: z._default(z.string(), '127.0.0.1'),
    PUBLISHED_ON: z.optional(z.string()),
    DATA_DIR: z._default(z.string(), '.data'),
    DATABASE_URL: url(/^postgres(ql)?:\/\//, 'postgresql://user:password@host:5432/database'),
    REDIS_URL: url(/^rediss?:\/\//, 'redis://host:6379'),
    ADMIN_TOKEN: z.optional(token),
    ADMIN_TOKENS: z.optional(namedTokens),
    INGEST_TOKEN: z.optional(token),
    INGEST_TOKEN_PREVIOUS: z.optional(token),
    METRICS_TOKEN: z.optional(token),
    SIGNING_KEY: z.optional(signingKey),
    SIGNING_KEY_PREVIOUS: z.optional(signingKey),
    FLEET: z._default(z.enum(['team', 'public'], 'must be "team" or "public"'), 'team'),
    RETENTION_DAYS: wholeNumber(0, 36_500, 400, ' (0 keeps everything)'),
    ROLE: z._default(z.enum(['all', 'api', 'worker'], 'must be "all", "api" or "worker"'), 'all'),
    RETUNE_SCHEDULE: z._default(schedule, '0 * * * *'),
    WEBHOOK_URL: url(/^https?:\/\//, 'https://example.com/hooks/claude-turbo'),
    WEBHOOK_SECRET: z.optional(token),
    BODY_LIMIT_KB: wholeNumber(16, 4096, 128),
    RATE_LIMIT_PER_MINUTE: wholeNumber(0, 1e9, 6000, ' (0 is no limit)'),
    WRONG_TOKENS_PER_MINUTE: wholeNumber(0, 1e9, 30, ' (0 is no limit)'),
    TRUSTED_PROXIES: z.optional(networks),
    SHUTDOWN_DELAY_SECONDS: wholeNumber(0, 300, 0),
    LOG_LEVEL: z._default(logLevel, 'info'),
  })
  .check(
    z.refine((config) => config.ROLE === 'all' || config.DATABASE_URL !== undefined, {
      path: ['DATABASE_URL'],
      error: 'must be set when ROLE is "api" or "worker", so that both use one database',
    }),
    z.refine((config) => !config.INGEST_TOKEN_PREVIOUS || config.INGEST_TOKEN !== undefined, {
      path: ['INGEST_TOKEN'],
      error: 'must be set along with INGEST_TOKEN_PREVIOUS, as the token that succeeds it',
    }),
    z.refine((config) => !config.SIGNING_KEY_PREVIOUS || config.SIGNING_KEY !== undefined, {
      path: ['SIGNING_KEY'],
      error: 'must be set along with SIGNING_KEY_PREVIOUS, as the key that succeeds it',
    }),
  );

export type Config = z.infer<typeof configSchema>;

/** The configuration once the database is up, whether it was named or is embedded. */
export type RunningConfig = Config & { DATABASE_URL: string };
export const CONFIG = Symbol('RunningConfig');

/** An empty variable counts as unset. No error repeats a value, since some hold passwords. */
export function readConfig(env: NodeJS.ProcessEnv): Config {
  const set = Object.entries(env).filter(([, value]) => value !== '');
  const result = configSchema.safeParse(Object.fromEntries(set));
  const problems = result.success
    ? sharedTokens(result.data)
    : result.error.issues.map((issue) => `${issue.path.join('.')} ${issue.message}.`);
  if (result.success && problems.length === 0) return result.data;
  throw new StartupError(problems.join('\n'));
}

/** Every token that is set, with the words that name it in a message. */
export function tokensOf(config: Config): { setting: string; token: string }[] {
  const { ADMIN_TOKEN, INGEST_TOKEN, INGEST_TOKEN_PREVIOUS, METRICS_TOKEN, WEBHOOK_SECRET } =
    config;
  const single = {
    ADMIN_TOKEN,
    INGEST_TOKEN,
    INGEST_TOKEN_PREVIOUS,
    METRICS_TOKEN,
    WEBHOOK_SECRET,
  };
  return [
    ...Object.entries(single).flatMap(([setting, token]) => (token ? [{ setting, token }] : [])),
    ...(config.ADMIN_TOKENS ?? []).map(({ token }, at) => ({
      setting: `ADMIN_TOKENS entry ${at + 1}`,
      token,
    })),
  ];
}

function sharedTokens(config: Config): string[] {
  const tokens = tokensOf(config);
  return tokens.flatMap(({ setting, token }, at) => {
    const first = tokens.slice(0, at).find((other) => other.token === token);
    if (first === undefined) return [];
    return `${setting} must differ from ${first.setting}, since whoever holds one would hold both.`;
  });
}

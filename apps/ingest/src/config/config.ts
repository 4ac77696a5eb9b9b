import { CronExpressionParser } from 'cron-parser';
import * as z from 'zod/mini';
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

const isPort = (value: string) => /^\d+$/.test(value) && Number(value) <= 65_535;
const port = text(isPort, 'must be a number from 0 to 65535 (0 picks a free port)');
const token = text((value) => /^[!-~]+$/.test(value), 'must be printable ASCII with no spaces');
const schedule = text(isSchedule, 'must be a cron pattern such as "0 * * * *", or "off"');

const configSchema = z
  .object({
    PORT: z._default(z.pipe(port, z.transform(Number)), 9848),
    HOST: z._default(z.string(), '127.0.0.1'),
    DATA_DIR: z._default(z.string(), '.data'),
    DATABASE_URL: url(/^postgres(ql)?:\/\//, 'postgresql://user:password@host:5432/database'),
    REDIS_URL: url(/^rediss?:\/\//, 'redis://host:6379'),
    ADMIN_TOKEN: z.optional(token),
    INGEST_TOKEN: z.optional(token),
    FLEET: z._default(z.enum(['team'], 'must be "team", the only policy there is'), 'team'),
    ROLE: z._default(z.enum(['all', 'api', 'worker'], 'must be "all", "api" or "worker"'), 'all'),
    RETUNE_SCHEDULE: z._default(schedule, '0 * * * *'),
  })
  .check(
    z.refine((config) => config.ROLE === 'all' || config.DATABASE_URL !== undefined, {
      path: ['DATABASE_URL'],
      error: 'must be set when ROLE is "api" or "worker", so that both use one database',
    }),
    z.refine((config) => !config.INGEST_TOKEN || config.INGEST_TOKEN !== config.ADMIN_TOKEN, {
      path: ['INGEST_TOKEN'],
      error: 'must differ from ADMIN_TOKEN, since every client holds it',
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
  if (result.success) return result.data;
  const faults = result.error.issues.map((issue) => `${issue.path.join('.')} ${issue.message}.`);
  throw new StartupError(faults.join('\n'));
}

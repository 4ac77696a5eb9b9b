import { problemsIn } from '../../state/config/config.ts';
import { HookService } from '../../runtime/hooks/hook-service.ts';
import { hookInputSchema } from '../../agents/claude-code/hooks/input.ts';
import { HOOK_EVENTS } from '../../agents/claude-code/settings/hook-entries.ts';
import { createCore } from '../../runtime/core.ts';
import { resolveParams } from '../../state/params/effective.ts';
import { isSwitchedOff } from '../../state/params/run-switch.ts';
import { log } from '../../platform/log.ts';
import { locatePaths } from '../../platform/paths.ts';
import { expireOldFiles } from '../../state/retention.ts';
import { telemetryConsent } from '../../runtime/sync/consent.ts';
import { isSyncDue } from '../../runtime/sync/schedule.ts';
import { sync } from '../../runtime/sync/sync.ts';
import { UserError } from '../../platform/user-error.ts';
import type { HookCallback, Turbo, TurboOptions } from './api-types.ts';
import { turboFetch } from './fetch.ts';

const SYNC_CHECK_GAP_MS = 30_000;

/** The engine inside the caller's own process. It starts no timer, so it never keeps that process alive. */
export function embed(options: TurboOptions): Turbo {
  const paths = locatePaths({
    ...process.env,
    ...(options.home && { CLAUDE_TURBO_HOME: options.home }),
  });
  const overrides: Record<string, unknown> = { ...options.config };
  if (isSwitchedOff(process.env)) overrides.profile = 'off';
  const problems = problemsIn(overrides, 'The config option');
  if (problems.length > 0) throw new UserError(problems.join('\n'));

  const core = createCore(paths, overrides);
  const service = new HookService(core);
  let background: Promise<unknown> = Promise.resolve();
  let checkedAt = 0;

  async function syncNow() {
    await core.flush();
    return sync(paths, process.env, overrides);
  }

  function syncIfDue(): void {
    const now = Date.now();
    if (options.autoSync === false || now - checkedAt < SYNC_CHECK_GAP_MS) return;
    checkedAt = now;
    const settings = core.settings();
    const url = telemetryConsent(settings, process.env).server?.url ?? null;
    if (!isSyncDue(paths, settings.config, url, now)) return;
    background = syncNow()
      .finally(() => expireOldFiles(paths, now))
      .catch((error: unknown) => log(paths, 'Sync failed', error));
  }

  async function afterWork(): Promise<void> {
    await core.flush();
    syncIfDue();
  }

  const callback: HookCallback = async (event) => {
    const { data: input } = hookInputSchema.safeParse(event);
    if (!input) return {};
    const answer = await service.answer(input);
    if (!/^P(re|ost)ToolUse/.test(input.hook_event_name)) await afterWork();
    return answer;
  };

  return {
    hooks: Object.fromEntries(
      HOOK_EVENTS.map((event) => [event, [{ hooks: [callback] }]]),
    ) as Turbo['hooks'],
    fetch: turboFetch(core, options, afterWork),
    params() {
      const { version, heuristics } = resolveParams(paths, core.settings().config);
      return { version, heuristics };
    },
    sync: syncNow,
    async flush() {
      await background;
      await core.flush();
    },
  };
}

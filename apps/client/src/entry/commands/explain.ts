import { LEVERS } from '@claude-turbo/heuristics';
import { CATALOGUE, RULE_IDS, type RuleId } from '@claude-turbo/model-params';
import type { Command } from 'commander';
import { installRecordFile } from '../../agents/claude-code/settings/record.ts';
import { explain, findRule } from '../../features/explain/explain.ts';
import { gatherStats } from '../../features/stats/stats.ts';
import { DAY_MS } from '../../platform/days.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { heading, toType } from '../../platform/terminal/colour.ts';
import { counted, dollars, whole } from '../../platform/terminal/formats.ts';
import { JSON_FLAG, report, warn, type JsonOption } from '../../platform/terminal/output.ts';
import { table } from '../../platform/terminal/table.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { loadConfig } from '../../state/config/config.ts';
import { resolveParams, type ParamsSource } from '../../state/params/effective.ts';

type Params = ReturnType<typeof resolveParams>;

const RECENT_DAYS = 30;
const SET_BY: Record<ParamsSource, string> = {
  default: 'by default',
  fleet: 'as your server has set it',
  probe: 'as your server is trying it out',
  local: 'as tuning on this machine has set it',
  profile: 'in your profile',
  config: 'as you have set it in config.json',
  'self-check': 'since it has turned itself off',
};

const modeOf = (paths: Paths) => installRecordFile(paths).read()?.mode;

const indented = (text: string) => ({ verbatim: text.replace(/^(?=.)/gm, '  ') });

function list(flags: JsonOption, paths: Paths, { heuristics }: Params): void {
  const mode = modeOf(paths);
  const rules = RULE_IDS.map((id) => ({
    id,
    label: CATALOGUE[id].label,
    enabled: heuristics[id].enabled,
  }));
  const rows = rules.map(({ id, label, enabled }) => {
    const lacking = lackingFor(id, mode);
    return [label, id, !enabled ? 'off' : lacking ? `needs the ${lacking}` : 'on'];
  });
  report(flags, { rules }, [
    table(['What', 'Rule', 'Here'], rows),
    '\nName one to see an example, as in "claude-turbo explain H2" or "claude-turbo explain long files".',
  ]);
}

/** What keeps a rule that is on from acting, in this install. */
function lackingFor(id: RuleId, mode: ReturnType<typeof modeOf>): 'plugin' | 'proxy' | undefined {
  if (mode === undefined) return undefined;
  if (id === 'P1_sse_heartbeat') return mode === 'proxy' ? undefined : 'proxy';
  const actsOn = LEVERS.find((lever) => lever.id === id)?.actsOn ?? 'settings';
  const isOutOfReach = mode === 'proxy' ? actsOn === 'attachments' : actsOn !== 'settings';
  return mode !== 'plugin' && isOutOfReach ? 'plugin' : undefined;
}

async function show(id: RuleId, flags: JsonOption, paths: Paths, params: Params): Promise<void> {
  const explanation = await explain(id);
  const { label, summary, example } = explanation;
  const { enabled, threshold } = params.heuristics[id];
  const { unit, bounds, partOf } = CATALOGUE[id];
  // Asking makes the daemon save what it has counted.
  await askDaemon(paths, 'status');
  const { rules } = gatherStats(paths, Date.now() - RECENT_DAYS * DAY_MS);
  const { fires = 0, overrides = 0, saved_usd = 0 } = rules.find((rule) => rule.id === id) ?? {};
  const source = params.sources[id];
  const lacking = lackingFor(id, modeOf(paths));
  const command = `claude-turbo config set heuristics.${id}.enabled ${!enabled}`;
  const isChangeable = params.profile !== 'off' && source !== 'self-check';
  const state = { enabled, threshold, source, fires, overrides, saved_usd };

  report(flags, { ...explanation, ...state }, [
    heading(`${label} (${id})`),
    summary,
    `\n${heading('Example')}\n${example.setting}`,
    '\nBefore:',
    indented(example.before),
    '\nAfter:',
    indented(example.after),
    `\n${heading('On this machine')}`,
    `It is ${enabled ? 'on' : 'off'}, ${SET_BY[source]}${source === 'profile' ? `, ${params.profile}` : ''}.` +
      (bounds[0] < bounds[1] ? ` Its threshold is ${whole(threshold)} (${unit}).` : ''),
    source === 'self-check' && `That was because ${params.turned_off[id]}.`,
    enabled && lacking !== undefined && `It needs the ${lacking}, which this install does not use.`,
    `In the last ${RECENT_DAYS} days it ` +
      (fires === 0
        ? 'has not acted.'
        : `acted ${counted(fires, 'time')} and was overridden ${counted(overrides, 'time')}.` +
          (partOf ? '' : ` It saved ${dollars(saved_usd)}, net.`)),
    `\n${heading(`To turn it ${enabled ? 'off' : 'on'}`)}`,
    indented(
      toType(
        isChangeable
          ? command
          : `claude-turbo profile ${params.profile === 'off' ? 'standard' : params.profile}`,
      ),
    ),
  ]);
}

export function register(program: Command): void {
  program
    .command('explain')
    .description('show what a rule does, and how to turn it off')
    .argument('[rule...]', 'an id such as H2, or words from its row in a report')
    .option(...JSON_FLAG)
    .action(async (words: string[], flags: JsonOption) => {
      const paths = locatePaths(process.env);
      const { config, problems } = loadConfig(paths);
      warn(...problems);
      const params = resolveParams(paths, config);
      if (words.length === 0) return list(flags, paths, params);
      await show(findRule(words.join(' ')), flags, paths, params);
    });
}

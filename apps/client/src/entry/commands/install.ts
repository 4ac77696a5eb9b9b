import type { Command } from 'commander';
import { applyLeverSettings } from '../../features/install/apply-lever-settings.ts';
import { askForConsent, recordConsent } from '../../features/install/keep-warm-consent.ts';
import { describeLevers, leverReport } from '../../features/install/lever-report.ts';
import { lookBack } from '../../features/install/look-back.ts';
import { loadConfig } from '../../state/config/config.ts';
import { checkSettings } from '../../features/doctor/settings-checks.ts';
import { install } from '../../features/install/install.ts';
import { PROXY_COSTS } from '../../features/install/proxy-costs.ts';
import { serverProblem } from '../../features/install/server-problem.ts';
import { FINISH_THE_MOVE } from '../../agents/claude-code/settings/hand-over.ts';
import type { Mode } from '../../agents/claude-code/settings/record.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { telemetryConsent } from '../../runtime/sync/consent.ts';
import { UserError } from '../../platform/user-error.ts';
import { wholeNumber } from '../../platform/terminal/option-values.ts';
import { JSON_FLAG, print, report, type JsonOption } from '../../platform/terminal/output.ts';
import { unconnectedAgents } from '../../features/install/agent-connections.ts';
import { agentOption, nameOfAgent } from './agent-option.ts';
import { connectAgents } from './install-agents.ts';

interface InstallFlags extends JsonOption {
  agent?: string[];
  daemon: boolean;
  hooksOnly?: boolean;
  plugin?: boolean;
  proxy?: boolean;
  statusLine?: boolean;
  service?: boolean;
  keepWarm?: boolean;
  slashCommands?: boolean;
  port?: number;
  upstream?: string;
  telemetryUrl?: string;
  telemetryToken?: string;
}

function modeOf({ daemon, hooksOnly, plugin, proxy, service }: InstallFlags): Mode | undefined {
  if (service && !daemon) throw new UserError('--service cannot go with --no-daemon.');
  if (proxy && (hooksOnly || !daemon)) {
    throw new UserError('--proxy cannot go with --hooks-only or --no-daemon.');
  }
  if (plugin && (proxy || hooksOnly || !daemon)) {
    throw new UserError('--plugin cannot go with --proxy, --hooks-only or --no-daemon.');
  }
  if (plugin) return 'plugin';
  if (!daemon) return 'no-daemon';
  if (hooksOnly) return 'hooks-only';
  return proxy ? 'proxy' : undefined;
}

function otherAgentsIn(flags: InstallFlags): string[] | undefined {
  const { agent = [], statusLine, slashCommands, service, keepWarm } = flags;
  if (agent.every((id) => id === 'claude-code')) return undefined;
  if (agent.includes('claude-code')) {
    throw new UserError('Set Claude Code up by itself, with "claude-turbo install".');
  }
  if (
    [modeOf(flags), statusLine, slashCommands, service, keepWarm].some((set) => set !== undefined)
  ) {
    throw new UserError(
      `--agent ${agent[0]} takes only --port, --upstream and the telemetry options. The others are for Claude Code.`,
    );
  }
  return agent;
}

function describe(result: Awaited<ReturnType<typeof install>>): (string | false)[] {
  const { mode, port, upstream, upstream_error: unreachable, variables } = result;
  return [
    mode === 'plugin'
      ? `Added the plugin to ${result.settings}.`
      : `Added hooks${result.status_line ? ' and a status line' : ''} to ${result.settings}.`,
    result.handing_over &&
      `Open conversations still need parts of the earlier install, so those stay in the settings. ${FINISH_THE_MOVE} when they have ended.`,
    result.slash_commands.length > 0 && `Added /${result.slash_commands.join(', /')}.`,
    result.service !== null && `Wrote ${result.service}, which takes effect at your next login.`,
    mode === 'no-daemon' && 'They run as commands, with no daemon and no proxy.',
    (mode === 'proxy' || mode === 'hooks-only') && `The daemon answers them on 127.0.0.1:${port}.`,
    mode === 'plugin' &&
      port === null &&
      'Its port is taken, so the proxy for other clients is off. --port N chooses another.',
    result.no_plugin_because !== null &&
      `The plugin is not used, because ${result.no_plugin_because}.`,
    mode === 'proxy' &&
      `The proxy there forwards to ${upstream}. Added ${variables.join(', ')} to the settings.`,
    unreachable !== null &&
      `Warning: it cannot be reached now (${unreachable}). Check with "claude-turbo doctor".`,
    mode === 'proxy' && PROXY_COSTS,
  ];
}

/** Reads the user's transcripts, gets their word on keeping the cache warm, and sets the levers by both. */
async function learnHabits(paths: Paths, { keepWarm, json }: InstallFlags) {
  if (keepWarm !== undefined) recordConsent(paths, keepWarm);
  const { config } = loadConfig(paths);
  const { verdict, offer } = await lookBack(paths, config, process.env);
  const isOpen = config.heuristics.C4_keep_warm?.enabled === undefined && config.profile !== 'max';
  const canAsk = !json && process.stdin.isTTY && process.stdout.isTTY;
  if (offer && isOpen && canAsk) await askForConsent(paths, offer);
  const settings = await applyLeverSettings(paths, process.env);
  return { verdict, levers: leverReport(paths, settings) };
}

function hooksTurnedOff(paths: Paths) {
  const setting = { paths, loaded: loadConfig(paths), shell: process.env, cwd: process.cwd() };
  return [...checkSettings(setting)].filter(({ id }) => id === 'hooks-disabled');
}

export function register(program: Command): void {
  program
    .command('install')
    .description('set Claude Code or another agent up, or upgrade')
    .addOption(agentOption('the agent to set up, Claude Code by default'))
    .option('--plugin', 'run inside Claude Code as a plugin (default)')
    .option('--hooks-only', 'use hooks in the settings, and not the plugin')
    .option('--no-daemon', 'run the rules from command hooks, with no daemon or proxy')
    .option('--proxy', 'use hooks, and send API requests through the proxy')
    .option(
      '--status-line',
      'show savings, context size and cache time in the status line (default)',
    )
    .option('--no-status-line', 'leave the status line alone')
    .option('--slash-commands', 'add /turbo-status, /turbo-style and /turbo-codebook')
    .option('--no-slash-commands', 'take them out again')
    .option('--service', 'start the daemon at login, through systemd or launchd')
    .option('--no-service', 'take that out again')
    .option('--keep-warm', 'refresh the prompt cache in a pause, which spends your money')
    .option('--no-keep-warm', 'never do that, not even in profile max')
    .option('--port <port>', 'the loopback port of the daemon', wholeNumber)
    .option(
      '--upstream <url>',
      "where the proxy forwards to (default: your gateway, or Anthropic's API)",
    )
    .option('--telemetry-url <url>', 'the claude-turbo server to sync with')
    .option('--telemetry-token <token>', "that server's INGEST_TOKEN")
    .option(...JSON_FLAG)
    .action(async (flags: InstallFlags) => {
      const paths = locatePaths(process.env);
      const config = {
        port: flags.port,
        upstream_url: flags.upstream,
        telemetry_url: flags.telemetryUrl,
        telemetry_token: flags.telemetryToken,
      };
      const others = otherAgentsIn(flags);
      if (others) return connectAgents(paths, others, config, flags);
      const { statusLine, slashCommands, service } = flags;
      const result = await install(paths, {
        mode: modeOf(flags),
        config,
        statusLine,
        slashCommands,
        service,
        shell: process.env,
      });
      const { verdict, levers } = await learnHabits(paths, flags);
      const { server, whyNot } = telemetryConsent(loadConfig(paths), process.env);
      const telemetry_error = server ? await serverProblem(server) : null;
      const other_agents_found = unconnectedAgents({ paths, env: process.env });
      const outcome = { ...result, ...levers, telemetry_error, other_agents_found };
      report(flags, outcome, [
        ...describe(outcome),
        ...describeLevers(levers, result.mode),
        flags.upstream !== undefined &&
          result.no_proxy_because !== null &&
          `Claude Code is not sent to that upstream through the proxy, because ${result.no_proxy_because}.`,
        ...hooksTurnedOff(paths).map(({ problem, fix }) => `Warning: ${problem} ${fix}`),
        server
          ? `Anonymous counters go to ${server.url}. "claude-turbo sync" sends them now.`
          : `No telemetry is sent: ${whyNot}.`,
        telemetry_error !== null &&
          `Warning: ${telemetry_error.trim().replace(/\.?$/, '.')} The client keeps trying, and "claude-turbo sync" tries at once.`,
        ...other_agents_found.map(
          (id) =>
            `Found ${nameOfAgent(id)}, and left it alone. "claude-turbo install --agent ${id}" connects it.`,
        ),
        'Start a new conversation to use claude-turbo. "claude-turbo stats" shows what it saves, and "claude-turbo uninstall" undoes this.',
      ]);
      if (verdict && !flags.json) print(`\n${verdict}`);
    });
}

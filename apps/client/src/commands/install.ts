import type { Command } from 'commander';
import { loadConfig } from '../config/config.ts';
import { install } from '../install/install.ts';
import { uninstall } from '../install/uninstall.ts';
import { locatePaths } from '../storage/paths.ts';
import { telemetryConsent } from '../telemetry/consent.ts';
import { JSON_FLAG, report, stillServing, type JsonOption } from './output.ts';

interface InstallFlags extends JsonOption {
  daemon: boolean;
  port?: number;
  telemetryUrl?: string;
  telemetryToken?: string;
}

export function registerInstall(program: Command): void {
  program
    .command('install')
    .description('set Claude Code up to use claude-turbo, or upgrade the install')
    .option('--no-daemon', 'run the rules from command hooks, with no resident process')
    .option('--port <port>', 'the loopback port of the resident process', Number)
    .option('--telemetry-url <url>', 'the claude-turbo server to sync with')
    .option('--telemetry-token <token>', "that server's INGEST_TOKEN")
    .option(...JSON_FLAG)
    .action(async (flags: InstallFlags) => {
      const paths = locatePaths(process.env);
      const given = {
        port: flags.port,
        telemetry_url: flags.telemetryUrl,
        telemetry_token: flags.telemetryToken,
      };
      const mode = flags.daemon ? 'hooks-only' : 'no-daemon';
      const result = await install(paths, { mode, config: given });
      const { server, whyNot } = telemetryConsent(loadConfig(paths), process.env);
      report(flags, result, [
        `Added hooks to ${result.settings}.`,
        result.port === null
          ? 'They run as commands, with no resident process.'
          : `The resident process answers them on 127.0.0.1:${result.port}.`,
        server ? `Anonymous counters go to ${server.url}.` : `No telemetry is sent: ${whyNot}.`,
        'New conversations use claude-turbo. "claude-turbo uninstall" undoes this.',
      ]);
    });

  program
    .command('uninstall')
    .description("put Claude Code's settings back as they were")
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption) => {
      const result = await uninstall(locatePaths(process.env));
      report(flags, result, [
        result.was_installed
          ? `Removed claude-turbo from ${result.settings}.`
          : `claude-turbo is not installed in ${result.settings}.`,
        result.open_conversations > 0 && stillServing(result.open_conversations),
        result.was_installed && `Your config, counters and originals are kept in ${result.home}.`,
      ]);
    });
}

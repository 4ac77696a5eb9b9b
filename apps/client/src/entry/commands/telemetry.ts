import type { Command } from 'commander';
import { loadConfig } from '../../state/config/config.ts';
import { updateConfig } from '../../state/config/edit.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { telemetryConsent } from '../../runtime/sync/consent.ts';
import { CounterStore } from '../../state/counters/counter-store.ts';
import { knownReportFormat } from '../../state/params/fleet-copy.ts';
import { currentReport } from '../../runtime/sync/sync.ts';
import { JSON_FLAG, print, report, type JsonOption } from '../../platform/terminal/output.ts';

export function register(program: Command): void {
  const telemetry = program.command('telemetry').description('show or switch what is reported');

  telemetry
    .command('show', { isDefault: true })
    .description('print exactly what the next sync would send')
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption) => {
      const paths = locatePaths(process.env);
      const proxyRunning = (await askDaemon(paths, 'status'))?.proxy ?? false;
      const counters = await new CounterStore(paths).settle();
      counters.seq++;
      const { config } = loadConfig(paths);
      const format = knownReportFormat(paths, config);
      const payload = currentReport(paths, config, counters, { proxyRunning, format });
      report(flags, payload, [
        describeConsent(paths),
        { verbatim: JSON.stringify(payload, null, 2) },
      ]);
    });

  telemetry
    .command('on')
    .description('allow syncing with the configured server')
    .option('--url <url>', 'the claude-turbo server to sync with')
    .option('--token <token>', "that server's INGEST_TOKEN")
    .action(({ url, token }: { url?: string; token?: string }) => {
      const paths = locatePaths(process.env);
      updateConfig(paths, { telemetry_enabled: true, telemetry_url: url, telemetry_token: token });
      print(describeConsent(paths));
    });

  telemetry
    .command('off')
    .description('make no request to any telemetry server')
    .action(() => {
      const paths = locatePaths(process.env);
      updateConfig(paths, { telemetry_enabled: false });
      print(describeConsent(paths));
    });
}

function describeConsent(paths: Paths): string {
  const loaded = loadConfig(paths);
  const { server, whyNot } = telemetryConsent(loaded, process.env);
  const state = server ? `Counters are sent to ${server.url}.` : `Nothing is sent: ${whyNot}.`;
  return [state, ...loaded.problems].join('\n');
}

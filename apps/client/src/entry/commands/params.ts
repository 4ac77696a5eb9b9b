import { rmSync } from 'node:fs';
import { CATALOGUE, perRule, RULE_IDS } from '@claude-turbo/model-params';
import type { Command } from 'commander';
import { loadConfig } from '../../state/config/config.ts';
import { LeverStore } from '../../state/levers/lever-store.ts';
import { resolveParams } from '../../state/params/effective.ts';
import { locatePaths } from '../../platform/paths.ts';
import { JSON_FLAG, report, type JsonOption } from '../../platform/terminal/output.ts';
import { table } from '../../platform/terminal/table.ts';

export function register(program: Command): void {
  program
    .command('params')
    .description("show each rule's params, and where they come from")
    .option('--reset', "forget the server's params and key, and local tuning")
    .option(...JSON_FLAG)
    .action((flags: JsonOption & { reset?: boolean }) => {
      const paths = locatePaths(process.env);
      if (flags.reset) {
        for (const file of [paths.fleetParams, paths.localTuning]) rmSync(file, { force: true });
        new LeverStore(paths).reset();
      }
      const { config, problems } = loadConfig(paths);
      for (const problem of problems) console.error(problem);

      const params = resolveParams(paths, config);
      const rows = RULE_IDS.map((id) => {
        const { enabled, weight, threshold } = params.heuristics[id];
        const level = `${threshold} (${CATALOGUE[id].unit})`;
        return [id, enabled ? 'on' : 'off', weight.toFixed(2), level, params.sources[id]];
      });
      const heuristics = perRule((id) => ({ ...params.heuristics[id], isUsersOwn: undefined }));
      report(flags, { ...params, heuristics }, [
        params.version > 0 ? `Params version ${params.version}` : 'Built-in params',
        table(['Rule', 'State', 'Weight', 'Threshold', 'From'], rows),
        ...Object.entries(params.turned_off).map(
          ([id, reason]) => `${id} has turned itself off: ${reason}.`,
        ),
      ]);
    });
}

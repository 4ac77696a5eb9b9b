import { rmSync } from 'node:fs';
import { CATALOGUE, perRule, RULE_IDS } from '@claude-turbo/model-params';
import type { Command } from 'commander';
import { loadConfig } from '../../state/config/config.ts';
import { LeverStore } from '../../state/levers/lever-store.ts';
import { resolveParams } from '../../state/params/effective.ts';
import { locatePaths } from '../../platform/paths.ts';
import { JSON_FLAG, report, warn, type JsonOption } from '../../platform/terminal/output.ts';
import { quiet } from '../../platform/terminal/colour.ts';
import { table } from '../../platform/terminal/table.ts';

export function register(program: Command): void {
  program
    .command('params')
    .description("show each rule's settings, and where they come from")
    .option('--reset', "forget the server's params and key, and local tuning")
    .option(...JSON_FLAG)
    .action((flags: JsonOption & { reset?: boolean }) => {
      const paths = locatePaths(process.env);
      if (flags.reset) {
        for (const file of [paths.fleetParams, paths.localTuning]) rmSync(file, { force: true });
        new LeverStore(paths).reset();
      }
      const { config, problems } = loadConfig(paths);
      warn(...problems);

      const params = resolveParams(paths, config);
      const rows = RULE_IDS.map((id) => {
        const { enabled, weight, threshold } = params.heuristics[id];
        const level = `${threshold} (${CATALOGUE[id].unit})`;
        return [id, enabled ? 'on' : 'off', weight.toFixed(2), level, params.sources[id]];
      });
      const heuristics = perRule((id) => ({ ...params.heuristics[id], isUsersOwn: undefined }));
      report(flags, { ...params, heuristics }, [
        flags.reset === true && "Forgot the server's params and key, and local tuning.",
        params.version > 0
          ? `Params version ${params.version}, from your server`
          : 'Built-in params',
        table(['Rule', 'State', 'Weight', 'Threshold', 'From'], rows, { keepWhole: ['Rule'] }),
        quiet(
          'A rule acts past its threshold. A higher weight makes it accept a smaller saving. "claude-turbo explain RULE" says what one does.',
        ),
        ...Object.entries(params.turned_off).map(
          ([id, reason]) => `${id} has turned itself off: ${reason}.`,
        ),
      ]);
    });
}

import { existsSync } from 'node:fs';
import { PriceTable } from '@claude-turbo/billing';
import type { Command } from 'commander';
import { analyze } from '../analysis/analysis.ts';
import { textReport } from '../analysis/text-report.ts';
import { loadConfig } from '../config/config.ts';
import { loadHeuristics } from '../params/effective.ts';
import { locatePaths } from '../storage/paths.ts';
import { findTranscripts, noTranscripts } from '../transcripts/find.ts';

export function registerAnalyze(program: Command): void {
  program
    .command('analyze')
    .description('replay Claude Code transcripts, and report what each rule would have saved')
    .argument('[path]', 'a transcript, or a folder of them (default: your own)')
    .option('--json', 'print the report as JSON')
    .action(async (path: string | undefined, options: { json?: boolean }) => {
      const paths = locatePaths(process.env);
      const { config, problems } = loadConfig(paths);
      for (const problem of problems) console.error(`Warning: ${problem}`);

      const neverUsed = path === undefined && !existsSync(paths.transcripts);
      const found = neverUsed ? noTranscripts() : findTranscripts(path ?? paths.transcripts);
      const analysis = await analyze(found, {
        heuristics: loadHeuristics(paths, config),
        prices: new PriceTable(config.prices),
      });
      const json = `${JSON.stringify(analysis, null, 2)}\n`;
      process.stdout.write(options.json ? json : textReport(analysis));
    });
}

import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { PROFILES, type Profile } from '@claude-turbo/model-params';
import { Option, type Command } from 'commander';
import { analyze } from '../../features/analyze/analysis.ts';
import { htmlReport } from '../../features/analyze/html-report.ts';
import { progressLine } from '../../features/analyze/progress.ts';
import { analysisOptions } from '../../features/analyze/setup.ts';
import { textReport } from '../../features/analyze/text-report.ts';
import { describeSuggestions, watchWording } from '../../features/analyze/wording.ts';
import { LOGINS, type Login } from '../../agents/claude-code/login.ts';
import { loadConfig } from '../../state/config/config.ts';
import { pricingFaults } from '../../state/params/machine-prices.ts';
import { locatePaths } from '../../platform/paths.ts';
import { findOwnTranscripts, findTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import { messageOf, UserError } from '../../platform/user-error.ts';
import { SINCE_OPTION } from '../../platform/terminal/option-values.ts';
import { readLimits } from '../../state/limits.ts';
import {
  JSON_FLAG,
  report,
  VERBOSE_FLAG,
  warn,
  type JsonOption,
} from '../../platform/terminal/output.ts';

interface AnalyzeFlags extends JsonOption {
  profile?: Profile;
  login?: Login;
  model?: string;
  since?: number;
  verbose?: boolean;
  html?: string;
}

/**
 * Left to itself, V8 lets garbage pile up to four times what is in use, and keeps other cores busy
 * with work that gets a replay done no sooner.
 */
const FOR_A_LONG_RUN = [
  '--heap-growing-percent=45',
  '--no-turbo-inlining',
  '--no-parallel-scavenge',
];

/** Before the long work. `--html talk.jsonl` is an easy slip, and must not cost a transcript. */
function checkPageTarget(file: string): void {
  const refuse = (why: string) => new UserError(`Cannot write the page to ${file}: ${why}.`);
  if (/\.jsonl$/i.test(file)) throw refuse('that is the name of a transcript');
  const existing = statSync(resolve(file), { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw refuse('it is a folder. Name a file, such as report.html');
  try {
    accessSync(existing ? file : dirname(file), constants.W_OK);
  } catch (error) {
    throw refuse(messageOf(error));
  }
}

export function register(program: Command): void {
  program
    .command('analyze')
    .description('show what you spent, and what you would have saved')
    .argument('[path]', 'a transcript, or a folder of them (default: your own)')
    .addOption(
      new Option('--profile <name>', 'list the rules of this profile, not of your own').choices(
        PROFILES,
      ),
    )
    .addOption(
      new Option('--login <kind>', 'count savings for this login, not your present one').choices(
        LOGINS,
      ),
    )
    .option('--model <name>', "count savings at this model's prices, not your present one's")
    .option(...SINCE_OPTION)
    .option(...VERBOSE_FLAG)
    .option('--html <file>', 'also write the report as one page with charts')
    .option(...JSON_FLAG)
    .action(async (path: string | undefined, flags: AnalyzeFlags) => {
      const paths = locatePaths(process.env);
      const { config, problems } = loadConfig(paths);
      warn(...[...problems, ...pricingFaults(paths)].map((problem) => `Warning: ${problem}`));
      if (flags.html !== undefined) checkPageTarget(flags.html);

      for (const flag of FOR_A_LONG_RUN) setFlagsFromString(flag);
      const found = path === undefined ? findOwnTranscripts(paths) : findTranscripts(path);
      const options = analysisOptions(paths, config, process.env, { ...flags, files: found.files });
      const progress = progressLine(found.files.length, process.stderr, process.env);
      const { suggestions: gathered, ...listeners } = watchWording(paths);
      const analysis = await analyze(found, {
        ...listeners,
        ...options,
        goOn(file) {
          progress.at(file);
          return true;
        },
      }).finally(() => progress.end());

      if (flags.html !== undefined) writeFileSync(flags.html, htmlReport(analysis, flags.verbose));
      const wrote = flags.html !== undefined && `\nWrote ${flags.html}. Open it in a browser.`;
      const suggestions = gathered();
      const view = { verbose: flags.verbose, limits: readLimits(paths) };
      const text = [
        textReport(analysis, view).trimEnd(),
        ...describeSuggestions(suggestions),
        wrote,
      ];
      report(flags, { ...analysis, suggestions }, text);
    });
}

import type { ParsedCall } from '../engine/parsed-call.ts';
import { mayPrintFiles } from '../shell/effects.ts';
import { gitWords, unwrap } from '../shell/programs.ts';
import { parseScript, type SimpleCommand } from '../shell/script.ts';
import { clip } from '../text/lines.ts';
import type { LogFilter } from './filter.ts';
import { FILTERS } from './filters/index.ts';
import { matches, type LogLine } from './log-lines.ts';

const PRINTS_DATA = [
  /^(?:[ef]?grep|rg|ag|find|fd|ls|tree|diff|jq|yq|sort|uniq|seq|du|df|ps|strings|xxd|od)(?: |$)/,
  /^(?:psql|mysql|sqlite3|duckdb)(?: |$)/,
  /^gh (?!run (?:view|watch)|api \S*\/logs)/,
  /^kubectl (?:\S+ ){0,4}(?:get|top) /,
  /^(?:kubectl|docker|npm|pnpm|pip3?|go|cargo) (?:\S+ )?(?:describe|ps|images|inspect|ls|list|tree|show|view)(?: |$)/,
];
const GIT_PRINTS_DATA = new Set('diff show log grep ls-files ls-tree reflog'.split(' '));
const DIFF = /^(?:diff --git |@@ -\d+(?:,\d+)? \+\d)/m;

export const holdsDiff = (text: string) => DIFF.test(text);

/** Whether a call ran something, as opposed to asking for data, where each line is the answer. */
export function mayPrintLog(call: ParsedCall): boolean {
  const { action } = call;
  const runs = action.kind === 'shell' || (action.kind === 'other' && action.output === 'log');
  if (!runs) return false;
  const source = action.command;
  if (source === undefined) return true;
  const script = call.script ?? parseScript(source, call.cwd);
  return !mayPrintFiles(script, source) && !script.commands.some(printsData);
}

function printsData(command: SimpleCommand): boolean {
  if (command.redirected) return false;
  const words = wordsOf(command);
  // What `grep -v` lets through is still the log, where `grep` gives matches.
  if (command.takesInput && /^(?:e?grep|rg) -[a-zA-Z]*v/.test(words)) return false;
  if (GIT_PRINTS_DATA.has(gitWords(command.argv)?.[0] ?? '')) return true;
  return PRINTS_DATA.some((pattern) => pattern.test(words));
}

const wordsOf = ({ argv }: SimpleCommand) => clip(unwrap(argv).join(' '), 200);

const ANY_SIGNATURE = new RegExp(FILTERS.map(({ signature }) => signature.source).join('|'));

/** The filters of the tools that were called by name, or whose output shows in the lines. */
export function filtersFor(call: ParsedCall, lines: readonly LogLine[]): LogFilter[] {
  const commands = call.script?.commands.map(wordsOf) ?? [];
  const signed = lines.filter((line) => matches(line, ANY_SIGNATURE));
  return FILTERS.filter(
    ({ command, signature }) =>
      commands.some((words) => command.test(words)) ||
      signed.some((line) => matches(line, signature)),
  );
}

const CHOOSES_TESTS = /^(?:--?run|-k|-t|-Dtest|--(?:tests|filter|testNamePattern))(?:=|$)/;

/** Whether a command picks its tests by a pattern for their names. */
export const choosesTests = (call: ParsedCall) =>
  call.script?.commands.some(({ argv }) => argv.some((word) => CHOOSES_TESTS.test(word))) ?? false;

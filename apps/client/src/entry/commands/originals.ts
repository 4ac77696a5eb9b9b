import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { DAY_MS } from '../../platform/days.ts';
import { cleanOriginals, type CleanOptions } from '../../state/originals/clean.ts';
import { findOriginal, selectFrom, type Selection } from '../../state/originals/lookup.ts';
import { detailsFile, listOriginals, type Original } from '../../state/originals/store.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { duration, lineRange, wholeNumber } from '../../platform/terminal/option-values.ts';
import {
  JSON_FLAG,
  report,
  VERBOSE_FLAG,
  type JsonOption,
} from '../../platform/terminal/output.ts';
import { labelOf } from '../../features/explain/rule-rows.ts';
import { quiet } from '../../platform/terminal/colour.ts';
import { localTime, size } from '../../platform/terminal/formats.ts';
import { screenWidth } from '../../platform/terminal/layout.ts';
import { printable, safeName } from '../../platform/terminal/printable.ts';
import { sideBySide } from '../../platform/terminal/side-by-side.ts';
import { table } from '../../platform/terminal/table.ts';

const ID_HELP = 'an id from "list", a part of one, or "latest"';
const DEFAULT_CLEAN_AGE = 7 * DAY_MS;

function describe(paths: Paths, { id, conversation, path, bytes, modifiedAt }: Original) {
  const { rule = null, call = null, sent = null } = detailsFile(paths, path).read() ?? {};
  const sizes = {
    original_bytes: bytes,
    sent_bytes: sent === null ? null : Buffer.byteLength(sent),
  };
  const time = new Date(modifiedAt).toISOString();
  return { summary: { id, conversation, time, rule, call, ...sizes, path }, sent };
}

/** The end of an id is its random part, and `show` takes any part that no other id has. */
const SHORT_ID_LENGTH = 8;

function list(flags: JsonOption & { limit: number; verbose?: boolean }): void {
  const paths = locatePaths(process.env);
  const all = listOriginals(paths);
  const originals = all.slice(0, flags.limit).map((original) => describe(paths, original).summary);
  const rows = originals.map(({ id, time, rule, original_bytes, sent_bytes, call }) => {
    const end = id.slice(-SHORT_ID_LENGTH);
    const isUnique = all.every((other) => other.id === id || !other.id.includes(end));
    const sizes = [size(original_bytes), sent_bytes === null ? '' : size(sent_bytes)];
    const what = flags.verbose ? (rule ?? '') : printable(call ?? '').replaceAll('\n', ' ');
    return [isUnique ? end : id, localTime(time), ...sizes, what];
  });
  const header = ['Id', 'Time', 'Original', 'Sent', flags.verbose ? 'Rule' : 'Call'];
  report(flags, { total: all.length, originals }, [
    all.length === 0 && 'No originals are saved. One is kept each time a result is shortened.',
    rows.length > 0 && table(header, rows, { keepWhole: ['Id', 'Time'] }),
    all.length > rows.length && `${all.length - rows.length} more: raise --limit to see them.`,
    rows.length > 0 &&
      quiet(
        '"claude-turbo show ID" shows what was sent, and "claude-turbo expand ID" the original.',
      ),
  ]);
}

function show(id: string, flags: JsonOption & { sideBySide?: boolean }): void {
  const paths = locatePaths(process.env);
  const { summary, sent } = describe(paths, findOriginal(paths, id));
  const original = readFileSync(summary.path, 'utf8');
  report(flags, { ...summary, sent, original }, [
    `Id:        ${summary.id}`,
    `Time:      ${localTime(summary.time)}`,
    `Rule:      ${summary.rule === null ? 'unknown' : `${labelOf(summary.rule)} (${safeName(summary.rule)})`}`,
    `Call:      ${printable(summary.call ?? 'unknown')}`,
    `Original:  ${size(summary.original_bytes)}, which "claude-turbo expand" prints`,
    `Sent:      ${summary.sent_bytes === null ? 'unknown' : size(summary.sent_bytes)}\n`,
    {
      verbatim: flags.sideBySide
        ? sideBySide(original, sent ?? '', screenWidth())
        : printable(sent ?? ''),
    },
  ]);
}

function expand(id: string, selection: Selection): void {
  const { path } = findOriginal(locatePaths(process.env), id);
  const text = selectFrom(readFileSync(path, 'utf8'), selection);
  process.stdout.write(process.stdout.isTTY ? `${printable(text).trimEnd()}\n` : text);
}

function clean(flags: JsonOption & CleanOptions): void {
  const olderThan = flags.olderThan ?? (flags.keep === undefined ? DEFAULT_CLEAN_AGE : 0);
  const { removed, kept } = cleanOriginals(locatePaths(process.env), { ...flags, olderThan });
  const bytes = sumOf(removed, (original) => original.bytes);
  const ids = removed.map(({ id }) => id);
  report(flags, { dry_run: flags.dryRun ?? false, removed: ids, bytes, kept }, [
    ...(flags.dryRun ? ids : []),
    `${flags.dryRun ? 'Would remove' : 'Removed'} ${ids.length} of ${ids.length + kept} originals (${size(bytes)}).`,
  ]);
}

export function register(program: Command): void {
  program
    .command('list')
    .description('list the shortened results, newest first')
    .option('--limit <count>', 'how many to list', wholeNumber, 20)
    .option(...VERBOSE_FLAG)
    .option(...JSON_FLAG)
    .action(list);

  program
    .command('show')
    .description('show what the model was sent in place of an original')
    .argument('[id]', ID_HELP, 'latest')
    .option('--side-by-side', 'put the original beside it')
    .option(...JSON_FLAG)
    .action(show);

  program
    .command('expand')
    .description('print an original')
    .argument('[id]', ID_HELP, 'latest')
    .option('--lines <first:last>', 'only these lines', lineRange)
    .option('--around <text>', 'only the lines near this text, with their numbers')
    .action(expand);

  program
    .command('clean')
    .description('remove originals (by default, those older than 7 days)')
    .option('--older-than <time>', 'only those older than this, such as 12h or 7d', duration)
    .option('--keep <count>', 'spare this many of the newest', wholeNumber)
    .option('--dry-run', 'only say what would be removed')
    .option(...JSON_FLAG)
    .action(clean);
}

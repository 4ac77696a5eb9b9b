import type { Rule } from '../engine/rule.ts';
import { gitWords } from '../shell/programs.ts';
import { linesOf } from '../text/lines.ts';
import { notice } from '../text/notice.ts';

/** Options that neither bound the log nor ask for more than its usual fields. */
const PLAIN_OPTION =
  /^--(|all|oneline|decorate|no-decorate|no-color|merges|no-merges|first-parent|follow|author=.*)$/;
const HEADER = /^commit ([0-9a-f]{7})[0-9a-f]{33,57}( \(.*\))?$/;
const ONE_LINE = /^[0-9a-f]{7,64} /;

export const unscopedGitLog: Rule = {
  id: 'H6_unscoped_git_log',
  precedence: 70,
  overrideRisk: 0.2,

  shorten({ call, threshold }, result, originalPath) {
    const [subcommand, ...args] = gitWords(call.sole?.argv ?? []) ?? [];
    const isPlain = (word: string) =>
      word.startsWith('-') ? PLAIN_OPTION.test(word) : !/\.\.|\^/.test(word);
    if (subcommand !== 'log' || result.failed || !args.every(isPlain)) return undefined;

    const lines = linesOf(result.text);
    const commits = lines.every((line) => ONE_LINE.test(line)) ? lines : toOneLine(lines);
    if (!commits || commits.length <= threshold) return undefined;
    return [
      ...commits.slice(0, threshold),
      notice(
        `the newest ${threshold} of ${commits.length} commits, as --oneline -${threshold} shows them. Whole log: ${originalPath}`,
      ),
    ].join('\n');
  },
};

/** Git's default format as `--oneline` prints it, or undefined for any other format. */
function toOneLine(lines: readonly string[]): string[] | undefined {
  const commits: { words: string[]; inSubject?: boolean }[] = [];
  for (const line of lines) {
    const header = HEADER.exec(line);
    const commit = commits.at(-1);
    if (header) {
      commits.push({ words: [`${header[1]}${header[2] ?? ''}`] });
    } else if (!commit) {
      return undefined;
    } else if (line.startsWith('    ') && line.trim() !== '' && commit.inSubject !== false) {
      commit.inSubject = true;
      commit.words.push(line.trim());
    } else if (commit.inSubject || line.startsWith('Notes')) {
      // The subject is the message's whole first paragraph.
      commit.inSubject = false;
    }
  }
  return commits.map(({ words }) => words.join(' '));
}

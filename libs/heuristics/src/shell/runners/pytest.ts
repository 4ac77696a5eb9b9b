import { basename, dirname, resolve } from 'node:path';
import type { ProjectFile } from '../../host.ts';
import { isWithin } from '../paths.ts';
import { anyHolds, countsIn, isPlainPath, onlyMatch } from './runner.ts';
import type { TestProject, TestRunner } from './runner.ts';

const SUMMARY = /^(?:=+ )?(\d+ \w[\w ,]*) in [\d.]+s(?: \([\d:]+\))?(?: =+)?$/;
/** Errors are missing on purpose: one in a teardown is put down to whichever test ran last. */
const OUTCOMES = 'failed passed skipped deselected xfailed xpassed warning warnings'.split(' ');
/** Parameters are left off, since their ids can hold anything and can change with the source. */
const FAILURE = /^FAILED ([^:[\]]+\.py)((?:::[\p{L}\p{M}\p{N}_]+)+)(?:\[|$| - )/u;
const CUT_SHORT_OR_GATED =
  /^!{3,} |^INTERNALERROR|^\+{3,} Timeout|^[-_= ]*(?:tests )?coverage\b|test coverage|^Coverage |random(?:ly|-order)?[ -]seed|snapshot report|^run-last-failure|^stepwise/i;

const HARMLESS_OPTION =
  /^(?:-[qvsl]+|-r\w+|--(?:quiet|verbose|no-header|showlocals|strict(?:-markers|-config)?|disable-warnings|(?:tb|color|durations|import-mode)=\w+))$/;
/** The value runs on over indented lines. */
const ADDED_OPTIONS = /addopts["']?[ \t]*[=:](.*(?:\r?\n(?:[- \t"'#;].*)?)*)/g;
const GATE = /fail[_-]under|--cov\b/;
const HOOK = /\bpytest_[a-z]\w*[ \t]*[(=]/;

/** What one test can leave behind for the next. */
const STATE_IN_SOURCE = [
  /^[ \t]*global \w|^[ \t]*@(?:functools\.)?(?:lru_)?cache\b/m,
  /^\w+(?::[^=\n]+)? ?= ?(?:\[|\{|(?:\w+\.)?(?:list|dict|set|defaultdict|deque|Counter|count)\()/m,
];
const STATE_IN_TESTS = [
  /\bscope ?=|\b(?:setup|teardown)_(?:module|class)\b|\bsetUp(?:Module|Class)\b/,
  /\bmark\.(?:order|run|dependency|depends|incremental)\b|\btmp(?:_path|dir)_factory\b/,
  /\bos\.(?:environ|chdir|putenv)\b|\bsys\.modules\b|(?<!\.)\bsetattr\(|\bseed\(|\.start\(\)/,
  /^(?!pytestmark)\w+(?::[^=\n]+)? ?= ?[\w.]+\(/m,
  /^[ \t]*(?!self\.\w+ ?=)\w+(?:\.\w+)+(?:\[[^\]\n]*\])? ?[-+|]?=(?!=)/m,
  /^class .*\n(?:[ \t]*\n)*[ \t]+\w+(?::[^=\n]+)? ?=/m,
];
const WRITES_FILES = /\bopen\([^)\n]*, ?["'][wax]|\.(?:write_text|write_bytes|touch|mkdir)\(/;

export const pytest: TestRunner = {
  command: ['pytest'],
  wholeRunArgument: /^(-[qvs]+|--(quiet|verbose|no-header|tb=\w+|color=\w+))$/,
  report: /^(_{3,} .* _{3,}$|FAILED )/,
  configName: /^(\.?pytest\.(ini|toml)|pyproject\.toml|tox\.ini|setup\.(cfg|py)|\.coveragerc)$/,
  sourceName: /\.py$/,

  failuresIn(lines) {
    const [summary = ''] = onlyMatch(lines, SUMMARY) ?? [];
    const failed = countsIn(summary, OUTCOMES)?.get('failed');
    const start = lines.findLastIndex((line) => /^=+ short test summary info =+$/.test(line));
    if (start === -1 || lines.some((line) => CUT_SHORT_OR_GATED.test(line))) return undefined;

    const named = lines.slice(start).flatMap((line) => {
      const [, file = '', name] = FAILURE.exec(line) ?? [];
      return isPlainPath(file) ? { file, test: `${file}${name}` } : [];
    });
    if (named.length !== failed) return undefined;
    const tests = [...new Set(named.map(({ test }) => test))];
    // A floor can come from the shell's variables, and need not show in a run that failed.
    const hasCoverage = lines.some((line) => /^plugins: (?:.*, )?cov-/.test(line));
    const args = hasCoverage ? [...tests, '--no-cov'] : tests;
    return { tests, files: named.map(({ file }) => file), args };
  },

  canRunAlone({ files }, project) {
    const { configs, tests, sources } = project;
    return (
      loadsTheSame(files, project) &&
      !configs.some(addsOptions) &&
      !anyHolds(configs, GATE) &&
      !anyHolds([...tests, ...sources], HOOK, ...STATE_IN_SOURCE) &&
      !anyHolds(tests, ...STATE_IN_TESTS) &&
      !tests.some(leavesFiles)
    );
  },
};

/** Given a path, pytest looks for its config from there, and loads only the conftests above it. */
function loadsTheSame(files: readonly string[], { cwd, configs, tests }: TestProject): boolean {
  const paths = files.map((file) => resolve(cwd, file));
  const isAbove = (file: ProjectFile) => (path: string) => isWithin(path, dirname(file.path));
  return (
    configs.every((file) => isAbove(file)(cwd) || !paths.some(isAbove(file))) &&
    tests.every((file) =>
      basename(file.path) === 'conftest.py'
        ? paths.every(isAbove(file))
        : !/\bsys\.path\b/.test(file.text()),
    )
  );
}

const leavesFiles = (file: ProjectFile) =>
  WRITES_FILES.test(file.text()) && !/\b(?:tmp_path|tmpdir|tempfile)\b/.test(file.text());

function addsOptions(config: ProjectFile): boolean {
  return [...config.text().matchAll(ADDED_OPTIONS)]
    .flatMap(([, value = '']) => value.match(/[^\s"',[\]]+/g) ?? [])
    .some((word) => !HARMLESS_OPTION.test(word));
}

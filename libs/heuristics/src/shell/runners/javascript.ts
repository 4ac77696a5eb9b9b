// Jest and vitest give each file a world of its own, so whole files are selected and no names.
import { relative } from 'node:path';
import type { ProjectFile } from '../../host.ts';
import { anyHolds, countsIn, isPlainPath, onlyMatch } from './runner.ts';
import type { TestProject, TestRunner } from './runner.ts';

const SOURCE_NAME = /\.[cm]?[jt]sx?$/;
const CUT_SHORT_OR_GATED =
  /% Stmts|coverage (?:threshold|summary|report|enabled)|^\s*(?:Type )?Errors {2}|Unhandled (?:Error|Rejection)|^\s*Snapshots.*(?:obsolete|written)|^Seed: |^Ran all test suites (?!within paths)/i;
/** Gates, settings that tie files together or move them, and settings taken from elsewhere. */
const UNSAFE_SETTING =
  /coverage|threshold|\b(?:bail|isolate|global(?:Setup|Teardown)|reporters|projects|workspace|root|rootDir(?!>)|dir|runner|filter|sequence|randomize|typecheck|testSequencer|testResultsProcessor|extends|mergeConfig)\b|\bpreset\b(?!\W+ts-jest\W)|\.\.\.\w/i;
const IMPORT = /\b(?:from|import|require)[\s(]*["'`]([^"'`]+)/g;
const HARMLESS_IMPORT = /^(?:node:\w+|path|url|jest|vite|vitest(?:\/config)?|@vitejs\/[\w-]+)$/;
const WRITES_FILES = /\b(?:writeFile|appendFile|mkdir|createWriteStream)(?:Sync)?\(/;

export const jest: TestRunner = {
  command: ['jest'],
  wholeRunArgument: /^--(verbose|ci|runInBand|silent|no-colors?)$/,
  report: /^\s*● /,
  configName: /^(jest\.config\.\w+|package\.json)$/,
  sourceName: SOURCE_NAME,

  failuresIn(lines) {
    const summary = onlyMatch(lines, /^Test Suites: (.+), (\d+) total$/);
    const files = failedFiles(lines, /^ ?FAIL +(\S.*?)(?: \([\d.]+ m?s\))?$/, summary);
    // Without the flag a path is a regular expression.
    return files && { tests: files, files, args: ['--runTestsByPath', ...files] };
  },

  canRunAlone: (_failures, project) => hasPlainSetup(project),
};

export const vitest: TestRunner = {
  command: ['vitest'],
  wholeRunArgument: /^(run|--(run|globals|no-color|reporter=(default|verbose|dot)))$/,
  report: /^\s*FAIL\s/,
  configName: /^vite(st)?\.(config|workspace|projects)\.\w+$/,
  sourceName: SOURCE_NAME,

  failuresIn(lines) {
    const summary = onlyMatch(lines, /^ Test Files {2}(.+) \((\d+)\)$/);
    const files = failedFiles(lines, /^ FAIL {2}(.+?\.[cm]?[jt]sx?) [>[] /, summary);
    return files && { tests: files, files, args: files };
  },

  canRunAlone({ files }, project) {
    // An argument selects every file whose path contains it, in either case.
    const paths = project.tests.map(({ path }) => relative(project.cwd, path).toLowerCase());
    const isUnique = (file: string) =>
      paths.filter((path) => path.replaceAll('\\', '/').includes(file.toLowerCase())).length === 1;
    return files.every(isUnique) && hasPlainSetup(project);
  },
};

function failedFiles(lines: readonly string[], failure: RegExp, summary: string[] = []) {
  const [outcomes = '', total] = summary;
  const counts = countsIn(outcomes, ['failed', 'passed', 'skipped']);
  if (!counts || lines.some((line) => CUT_SHORT_OR_GATED.test(line))) return undefined;
  const ran = [...counts.values()].reduce((sum, count) => sum + count);
  const files = [...new Set(lines.flatMap((line) => failure.exec(line)?.[1] ?? []))];
  const isAll = ran === Number(total) && files.length === counts.get('failed');
  return isAll && files.every(isPlainPath) ? files : undefined;
}

function hasPlainSetup({ configs, tests }: TestProject): boolean {
  const isPlain = (settings: string) =>
    !UNSAFE_SETTING.test(settings) &&
    [...settings.matchAll(IMPORT)].every(([, name = '']) => HARMLESS_IMPORT.test(name));
  return configs.map(settingsIn).every(isPlain) && !anyHolds(tests, WRITES_FILES);
}

function settingsIn(file: ProjectFile): string {
  if (!file.path.endsWith('package.json')) return file.text();
  const { jest: settings = {} } = JSON.parse(file.text()) as { jest?: unknown };
  // A string names another file.
  return typeof settings === 'string' ? 'extends' : JSON.stringify(settings);
}

import { createHash } from 'node:crypto';
import { basename, relative, resolve } from 'node:path';
import type { ProjectFile } from '../../host.ts';
import { isWithin } from '../paths.ts';
import { anyHolds, type Failures, type TestRunner } from './runner.ts';

const TEST_PATH =
  /(?:^|[\\/._-])(?:tests?|specs?|testdata|testing|fixtures?|mocks?|snapshots?|conftest)(?:[\\/._-]|$)|(?:^|[\\/])test[^\\/]*$/i;
const SETTINGS_NAME = /^\.|config|setup|\.(?:ini|toml|cfg|json|ya?ml|lock|mod|sum|work|snap)$/i;
/** Where the shell's variables are set, and the variables that give a runner more options. */
const SETS_VARIABLES = /^\.(?:env.*|(?:ba|z)shrc|zshenv|(?:bash_|z)?profile)$|^settings.*\.json$/;
const OPTIONS_VARIABLE =
  /\b(?:PYTEST_ADDOPTS|PYTEST_PLUGINS|GOFLAGS)\b|\balias (?:pytest|jest|vitest|go)=/;

/** Whether a file may decide which tests there are, or how they are run. */
export function shapesTests(path: string, cwd: string, failures: Failures): boolean {
  return isTest(path, cwd, failures) || SETTINGS_NAME.test(basename(path));
}

const isTest = (path: string, cwd: string, { files }: Failures) =>
  TEST_PATH.test(relative(cwd, path)) || files.some((file) => resolve(cwd, file) === path);

export interface FailedRun {
  runner: TestRunner;
  failures: Failures;
  cwd: string;
  /** The first word of the command. */
  program: string;
  startedAt: number;
}

/**
 * A value that stays the same until a test or a setting is changed, added or removed. Undefined if
 * that has happened since the run began, or if its failures cannot safely be run alone.
 */
export function setupVersion(run: FailedRun, all: readonly ProjectFile[]): string | undefined {
  const { runner, failures, cwd } = run;
  const named = (pattern: RegExp) => all.filter(({ path }) => pattern.test(basename(path)));
  const exists = (file: string) => all.some(({ path }) => path === resolve(cwd, file));
  const configs = named(runner.configName);
  const isUsed = ({ path, isOutside }: ProjectFile) => !isOutside || path.endsWith('conftest.py');
  const code = named(runner.sourceName).filter((file) => isUsed(file) && !configs.includes(file));
  const tests = code.filter(({ path }) => isTest(path, cwd, failures));
  const sources = code.filter(({ path }) => isWithin(path, cwd) && !isTest(path, cwd, failures));
  const setup = all.filter(
    (file) => configs.includes(file) || (isUsed(file) && shapesTests(file.path, cwd, failures)),
  );

  const canNarrow =
    setup.every(({ changedAt }) => Math.floor(changedAt) <= run.startedAt) &&
    failures.files.every(exists) &&
    // A script of the project's that bears the runner's name can add anything.
    !exists(run.program) &&
    !anyHolds(named(SETS_VARIABLES), OPTIONS_VARIABLE) &&
    runner.canRunAlone(failures, { cwd, configs, tests, sources });
  if (!canNarrow) return undefined;
  const listing = setup.map(({ path, changedAt }) => `${path} ${changedAt}`).sort();
  return createHash('sha1').update(listing.join('\n')).digest('base64url');
}

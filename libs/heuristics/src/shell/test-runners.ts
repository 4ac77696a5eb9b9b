import { unwrap } from './programs.ts';

export interface TestRunner {
  /** The words that start it. */
  command: readonly string[];
  /** The arguments that leave a run whole. With any other, the model has chosen its own scope. */
  wholeRunArgument: RegExp;
  /**
   * A line that names a failing test. The name ends up in a shell command, so the group admits no
   * quote, no space and no leading dash.
   */
  failure: RegExp;
  /** A line at which the report of a failure starts. */
  report: RegExp;
  narrowTo(tests: readonly string[]): string[];
}

const SCRIPT_TEST_FILE = /^\s*FAIL\s+(?:\|[\w-]+\|\s+)?(\w[\w./@-]*\.[cm]?[jt]sx?)(?:\s|$)/;

const RUNNERS: readonly TestRunner[] = [
  {
    command: ['pytest'],
    wholeRunArgument: /^(-[qvxs]+|--(quiet|verbose|no-header|tb=\w+|color=\w+))$/,
    failure: /^(?:FAILED )?(\w[\w./-]*\.py(?:::\w+)+)(?=(?:\[[^\]]*\])?(?: FAILED| - |$))/,
    report: /^(_{3,} .* _{3,}$|FAILED )/,
    narrowTo: (tests) => [...tests],
  },
  {
    command: ['cargo', 'test'],
    wholeRunArgument: /^(-q|--(quiet|workspace|all|all-features|no-fail-fast|release))$/,
    failure: /^(?:test|----) (\w[\w:]*) (?:\.\.\. FAILED|stdout ----)$/,
    report: /^---- /,
    narrowTo: (tests) => (tests.length === 1 ? [...tests] : ['--', ...tests]),
  },
  {
    command: ['go', 'test'],
    wholeRunArgument: /^(\.|\.\/\.\.\.|-v|-race|-short|-count=1)$/,
    failure: /^--- FAIL: (Test\w*) /,
    report: /^--- FAIL: /,
    narrowTo: (tests) => ['-run', `'^(${tests.join('|')})$'`],
  },
  {
    command: ['jest'],
    wholeRunArgument: /^--(verbose|ci|runInBand|silent|no-colors?)$/,
    failure: SCRIPT_TEST_FILE,
    report: /^\s*● /,
    narrowTo: (tests) => [...tests],
  },
  {
    command: ['vitest'],
    wholeRunArgument: /^(run|--(run|globals|no-color|reporter=\w+))$/,
    failure: SCRIPT_TEST_FILE,
    report: /^\s*FAIL\s/,
    narrowTo: (tests) => [...tests],
  },
];

export function testRun(argv: readonly string[]) {
  const words = unwrap(argv);
  const runner = RUNNERS.find(({ command }) => command.every((word, at) => words[at] === word));
  if (!runner) return undefined;
  const whole = words.slice(runner.command.length).every((w) => runner.wholeRunArgument.test(w));
  return { runner, whole };
}

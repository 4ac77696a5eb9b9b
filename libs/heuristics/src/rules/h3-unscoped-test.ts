import { remember, take } from '../engine/memory.ts';
import type { ParsedCall } from '../engine/parsed-call.ts';
import type { Rule } from '../engine/rule.ts';
import type { Host } from '../host.ts';
import type { Failures, TestRunner } from '../shell/runners/runner.ts';
import { setupVersion, shapesTests, type FailedRun } from '../shell/runners/setup.ts';
import { testRun } from '../shell/test-runners.ts';
import { byteLength, withoutColour } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import type { ToolResult } from '../tool-call.ts';

/** A whole run that has failed in this conversation. */
interface FailingRun {
  /** Entries without it may name only some of the failures, and are never used. */
  format: typeof FORMAT;
  typed: string;
  cwd: string;
  startedAt: number;
  failures: Failures;
  /** The version of the tests and settings that it ran with. */
  setup: string;
  /** How many whole runs in a row have failed. */
  runs: number;
  /** The size of the last whole run's output, and of the part that is not about its failures. */
  bytes: number;
  otherBytes: number;
}

const FORMAT = 2;
const MAX_RUNS = 16;
/** With more failures than this, the trouble is not one test's. */
const MAX_TESTS = 5;
/** About how long the report of one failure is. */
const REPORT_LINES = 25;
const MAX_LINE_LENGTH = 500;

const HARMLESS_VARIABLE =
  /^(CI|NO_COLOR|FORCE_COLOR|TZ|NODE_ENV|PYTHON(PATH|UNBUFFERED|DONTWRITEBYTECODE))$/;
/** Commands that can run the tests out of our sight, or change the runner or its variables. */
const CHANGES_THE_RUN =
  /^(export|unset|source|\.|alias|declare|set|pip3?|uv|poetry|conda|pyenv|tox|npm|pnpm|yarn|bun|nvm|make)$/;

const narrowed = (verdict: string) =>
  notice(`only the tests that failed last time were run. The rest did not run${verdict}`);
const STILL_FAILS = narrowed(
  ', and with them the result can differ. Repeat the command to run them all.',
);
const PASSES = narrowed(
  ', so this does not show that your command passes. Repeat it to run them all.',
);
const INCONCLUSIVE = narrowed(
  '. This is NOT the result of your command: the run failed in another way, which narrowing it may have caused. Repeat the command before you act on it.',
);

export const unscopedTest: Rule<FailingRun[]> = {
  id: 'H3_unscoped_test',
  precedence: 20,
  overrideRisk: 0.35,
  newState: () => [],

  before({ call, state, threshold, host }) {
    const known = state.find((run) => isRunOf(run, call.command, call));
    const run = known && wholeRunIn(call);
    if (!known || !run || known.runs < threshold) return undefined;

    const command = [known.typed.trimEnd(), ...known.failures.args.map(quoted)].join(' ');
    return {
      command,
      avoidedBytes: known.otherBytes - byteLength(STILL_FAILS),
      isSound: () =>
        host.permissionsAgree(known.typed, command) &&
        setupOf({ ...known, ...run }, host) === known.setup,
    };
  },

  explainRewrite({ call, started, state }, result) {
    const known = state.find((run) => isRunOf(run, started.rewrite?.from, call));
    const ofFailure = known && failsAsBefore(known, call, result) ? STILL_FAILS : INCONCLUSIVE;
    return { context: result.failed ? ofFailure : PASSES, replacedBytes: known?.bytes ?? 0 };
  },

  observe({ call, started, state, host }, { result }) {
    const known = take(state, (run) => isRunOf(run, started.rewrite?.from ?? call.command, call));
    while (take(state, (run) => run.format !== FORMAT || outdates(call, run)));
    if (started.rewrite) {
      // A test that has passed stays selected, since the next edit may break it again.
      if (known && failsAsBefore(known, call, result)) remember(state, known, MAX_RUNS);
      return;
    }

    const run = wholeRunIn(call);
    const failures = run && failuresIn(result, run.runner);
    if (!run || !failures || failures.tests.length > MAX_TESTS) return;
    const setup = setupOf({ ...run, failures, startedAt: started.at }, host);
    if (setup === undefined) return;
    const failing: FailingRun = {
      format: FORMAT,
      typed: run.typed,
      cwd: run.cwd,
      startedAt: started.at,
      failures,
      setup,
      runs: (known?.runs ?? 0) + 1,
      bytes: result.sentBytes,
      otherBytes: bytesOutsideReports(result.text, run.runner),
    };
    remember(state, failing, MAX_RUNS);
  },
};

const isRunOf = (run: FailingRun, typed: string | undefined, call: ParsedCall) =>
  run.format === FORMAT && run.typed === typed && run.cwd === call.sole?.cwd;

const setupOf = (run: FailedRun, host: Host) =>
  host.inspectProject?.(run.cwd, (files) => setupVersion(run, files));

const quoted = (word: string) => (/^[\w./:@-]+$/.test(word) ? word : `'${word}'`);

/** A run of all the tests, typed so that words added at its end reach the runner. */
function wholeRunIn({ sole, command: typed }: ParsedCall) {
  const run = sole && testRun(sole.argv);
  if (!sole || !run?.whole || sole.end !== typed?.trimEnd().length) return undefined;
  const [program = ''] = sole.argv;
  // `npm exec` keeps options for itself.
  if (program === 'npm' || !sole.assigns.every((name) => HARMLESS_VARIABLE.test(name)))
    return undefined;
  return { runner: run.runner, typed, cwd: sole.cwd, program };
}

/** Whether, after this call, the run's failures may no longer be the last that the model saw. */
function outdates({ editedFile, script }: ParsedCall, { cwd, failures }: FailingRun): boolean {
  if (editedFile !== undefined) return shapesTests(editedFile, cwd, failures);
  const commands = script?.commands ?? [];
  return commands.some(({ argv }) => testRun(argv) ?? CHANGES_THE_RUN.test(argv[0] ?? ''));
}

function failsAsBefore(known: FailingRun, { sole }: ParsedCall, result: ToolResult): boolean {
  const runner = sole && testRun(sole.argv)?.runner;
  const now = runner && failuresIn(result, runner);
  return now?.tests.every((test) => known.failures.tests.includes(test)) ?? false;
}

function failuresIn({ text, failed, partial }: ToolResult, runner: TestRunner) {
  // Each runner exits with 1 when tests fail, and otherwise when it is stopped or breaks.
  if (!failed || partial || /^(?:Exit code (?!1\b)|Command timed out)/m.test(text))
    return undefined;
  return runner.failuresIn(plainLines(text));
}

const plainLines = (text: string) => withoutColour(text).split(/\r?\n/);

function bytesOutsideReports(output: string, runner: TestRunner): number {
  let bytes = 0;
  let reportLinesLeft = 0;
  for (const line of plainLines(output)) {
    if (runner.report.test(line.slice(0, MAX_LINE_LENGTH))) reportLinesLeft = REPORT_LINES;
    if (reportLinesLeft-- <= 0) bytes += byteLength(line) + 1;
  }
  return bytes;
}

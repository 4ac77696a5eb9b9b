import { remember, take } from '../engine/memory.ts';
import type { Rule } from '../engine/rule.ts';
import { testRun, type TestRunner } from '../shell/test-runners.ts';
import { byteLength, withoutColour } from '../text/lines.ts';
import { notice } from '../text/notice.ts';

/** A whole run that has failed in this conversation. */
interface FailingRun {
  command: string;
  cwd: string;
  runner: string;
  tests: string[];
  /** How many whole runs in a row have failed. */
  runs: number;
  /** The size of the last whole run's output, and of the part that is not about its failures. */
  bytes: number;
  otherBytes: number;
}

const MAX_RUNS = 16;
/** With more failures than this, the trouble is not one test's. */
const MAX_TESTS = 5;
/** About how long the report of one failure is. */
const REPORT_LINES = 25;

const NARROWED = notice(
  'only the tests that failed last time were run. The rest did not run. Repeat the command to run them all.',
);

export const unscopedTest: Rule<FailingRun[]> = {
  id: 'H3_unscoped_test',
  precedence: 20,
  overrideRisk: 0.35,
  newState: () => [],

  before({ call: { command, sole }, state, threshold, host }) {
    const known = state.find((run) => run.command === command && run.cwd === sole?.cwd);
    const runner = sole && testRun(sole.argv)?.runner;
    if (!known || !runner || known.runs < threshold) return undefined;
    const typed = known.command.trimEnd();
    if (sole.end !== typed.length) return undefined;

    const narrowed = [typed, ...runner.narrowTo(known.tests)].join(' ');
    return {
      command: narrowed,
      avoidedBytes: known.otherBytes - byteLength(NARROWED),
      isSound: () => host.permissionsAgree(known.command, narrowed),
    };
  },

  explainRewrite({ started, state }) {
    const known = state.find((run) => run.command === started.rewrite?.from);
    return { context: NARROWED, replacedBytes: known?.bytes ?? 0 };
  },

  observe({ call, started, state }, { result }) {
    const run = call.script?.commands.map(({ argv }) => testRun(argv)).find(Boolean);
    if (!run) return;
    const runner = run.runner.command.join(' ');
    const { command, sole } = call;
    const typed = started.rewrite?.from ?? command;
    const known = take(state, (failing) => failing.command === typed && failing.cwd === sole?.cwd);
    if (!result.failed) {
      // Whichever way the model ran the tests, the known failure may be mended now.
      while (take(state, (failing) => failing.runner === runner));
      return;
    }

    const { tests, otherBytes } = readFailures(result.text, run.runner);
    if (tests.length === 0 || tests.length > MAX_TESTS) return;
    if (started.rewrite && known) {
      remember(state, { ...known, tests }, MAX_RUNS);
    } else if (run.whole && sole && command !== undefined) {
      const sizes = { bytes: result.sentBytes, otherBytes };
      const runs = (known?.runs ?? 0) + 1;
      remember(state, { command, cwd: sole.cwd, runner, tests, runs, ...sizes }, MAX_RUNS);
    }
  },
};

function readFailures(output: string, runner: TestRunner) {
  const tests = new Set<string>();
  let otherBytes = 0;
  let reportLinesLeft = 0;
  for (const whole of withoutColour(output).split(/\r?\n/)) {
    const line = whole.slice(0, 300);
    const name = runner.failure.exec(line)?.[1];
    if (name !== undefined) tests.add(name);
    if (runner.report.test(line)) reportLinesLeft = REPORT_LINES;
    if (reportLinesLeft-- <= 0) otherBytes += byteLength(whole) + 1;
  }
  return { tests: [...tests], otherBytes };
}

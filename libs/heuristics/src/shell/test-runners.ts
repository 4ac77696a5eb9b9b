import { unwrap } from './programs.ts';
import { goTest } from './runners/go.ts';
import { jest, vitest } from './runners/javascript.ts';
import { pytest } from './runners/pytest.ts';

const RUNNERS = [pytest, goTest, jest, vitest];

/** The runner that a command starts, if it is one whose runs can be narrowed. */
export function testRun(argv: readonly string[]) {
  const words = unwrap(argv);
  const runner = RUNNERS.find(({ command }) => command.every((word, at) => words[at] === word));
  if (!runner) return undefined;
  const whole = words.slice(runner.command.length).every((w) => runner.wholeRunArgument.test(w));
  return { runner, whole };
}

export const runsTests = (argv: readonly string[]) =>
  testRun(argv) !== undefined || unwrap(argv).slice(0, 2).join(' ') === 'cargo test';

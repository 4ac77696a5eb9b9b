import type { LogFilter } from '../filter.ts';
import { JVM_FRAME } from '../jvm-frame.ts';

export const maven: LogFilter = {
  command: /^mvnw?(?: |$)/,
  signature: /^\[INFO\] (?:Scanning for projects|BUILD (?:SUCCESS|FAILURE)|--- \S+:\S+ )/,
  passes: [/^\[INFO\] Tests run: \d+, Failures: 0, Errors: 0, Skipped: 0, Time elapsed/],
  noise: [
    /^\[INFO\](?: -+)?$/,
    /^(?:\[INFO\] )?Download(?:ing|ed) from \S+: /,
    /^Progress \(\d+\): /,
    /^\[INFO\] (?:Scanning for projects|Copying \d+ resource|skip non existing|Nothing to compile|Finished at:)/,
  ],
  headings: [/^\[INFO\] --- .* ---$/, /^\[INFO\] Running [\w.$]+$/],
  frames: [JVM_FRAME],
};

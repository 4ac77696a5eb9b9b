import type { LogFilter } from '../filter.ts';
import { JVM_FRAME } from '../jvm-frame.ts';

export const maven: LogFilter = {
  command: /^mvnw?(?: |$)/,
  signature: /^\[INFO\] (?:Scanning for projects|BUILD (?:SUCCESS|FAILURE)|--- \S+:\S+ )/,
  passes: [/^\[INFO\] Tests run: [1-9]\d*, Failures: 0, Errors: 0, Skipped: 0, Time elapsed/],
  noise: [
    /^\[INFO\](?: -+)?$/,
    /^(?:\[INFO\] )?Download(?:ing|ed) from \S+: \S+(?: \(.*B\/s\))?$/,
    /^\[INFO\] (?:Scanning for projects\.\.\.|Copying \d+ resources?|Finished at: \S+)$/,
    /^\[INFO\] (?:skip non existing resourceDirectory |Nothing to compile - all classes)/,
  ],
  headings: [/^\[INFO\] --- \S+:\S+ .*@ \S+ ---$/, /^\[INFO\] Running [\w.$]+$/],
  frames: [JVM_FRAME],
};

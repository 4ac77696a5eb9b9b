import type { LogFilter } from '../filter.ts';
import { JVM_FRAME } from '../jvm-frame.ts';

export const gradle: LogFilter = {
  command: /^gradlew?(?: |$)/,
  signature: /^> Task :|^BUILD (?:SUCCESSFUL|FAILED) in \d/,
  passes: [/^\S.* > .* PASSED$/],
  noise: [/^Starting a Gradle Daemon/, /^Download(?:ing)? https?:/, /^<[=-]+> \d+% /],
  headings: [/^> Task :\S+(?: (?:UP-TO-DATE|NO-SOURCE|FROM-CACHE))?$/],
  frames: [JVM_FRAME],
};

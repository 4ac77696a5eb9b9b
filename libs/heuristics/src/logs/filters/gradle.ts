import type { LogFilter } from '../filter.ts';
import { JVM_FRAME } from '../jvm-frame.ts';

export const gradle: LogFilter = {
  command: /^gradlew?(?: |$)/,
  signature: /^BUILD (?:SUCCESSFUL|FAILED) in \d/,
  passes: [/^\S+ > .* PASSED$/],
  frames: [JVM_FRAME],
};

import type { LogFilter } from '../filter.ts';

export const kubectl: LogFilter = {
  command: /^kubectl (?:\S+ ){0,4}(?:apply|rollout|wait)\b/,
  signature: /^Waiting for deployment "[^"]+" rollout to finish/,
  passes: [/^[a-z][\w.]*\/[\w.:-]+ (?:unchanged|condition met)$/],
  headings: [/^Waiting for (?:deployment|daemon set) "[^"]+" rollout to finish/],
};

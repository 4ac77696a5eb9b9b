import type { RuleId } from '@claude-turbo/model-params';

export interface Example {
  /** The situation, in one sentence. */
  setting: string;
  before: string;
  after: string;
}

export interface Explanation {
  summary: string;
  /** Runs the real rule, with its default params, so the example cannot go out of date. */
  example(id: RuleId): Example | Promise<Example>;
}

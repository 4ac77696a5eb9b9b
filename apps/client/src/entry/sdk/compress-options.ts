import {
  aliasesStage,
  contentStage,
  instructionsStage,
  isExact,
  repeatsStage,
  type TextStage,
} from '@claude-turbo/heuristics';
import * as z from 'zod/mini';
import type { CompressOptions, Stage, StageContext } from './compress-types.ts';

const BUILT_IN = ['content', 'instructions', 'repeats', 'aliases', 'cache'];
const ALIAS_MIN_LENGTH = 20;
const ALIAS_MIN_COUNT = 3;

const flag = z.optional(z.boolean('must be true or false'));
const NOT_A_COUNT = 'must be a whole number of at least 2';
const count = z.optional(z.int(NOT_A_COUNT).check(z.gte(2, NOT_A_COUNT)));
const NOT_A_TEXT = 'must be a string that is not empty';
const text = z.string(NOT_A_TEXT).check(z.minLength(1, NOT_A_TEXT));

const optionsSchema = z.strictObject(
  {
    preset: z.optional(
      z.enum(['light', 'balanced', 'aggressive'], 'must be light, balanced or aggressive'),
    ),
    format: z.optional(z.enum(['anthropic', 'openai'], 'must be anthropic or openai')),
    repeats: flag,
    aliases: z.optional(
      z.union(
        [z.boolean(), z.strictObject({ minLength: count, minCount: count })],
        'must be true, false, or { minLength, minCount } with whole numbers of at least 2',
      ),
    ),
    instructions: z.optional(
      z.record(
        z.string().check(z.regex(/^[\w.-]{1,40}$/)),
        text,
        'must be texts by name, each name being 1 to 40 letters, digits, "_", "." or "-"',
      ),
    ),
    cache: flag,
    toolFree: flag,
    stages: z.optional(
      z.array(
        z.object(
          { name: text, run: z.custom((run) => typeof run === 'function', 'must be a function') },
          'must be { name, run }',
        ),
        'must be a list of { name, run }',
      ),
    ),
  },
  'must be an object',
);

export function checkCompressOptions(options: CompressOptions): void {
  const issue = optionsSchema.safeParse(options).error?.issues[0];
  if (issue) {
    const unknown = issue.code === 'unrecognized_keys' && `has no setting "${issue.keys[0]}"`;
    const where = ['options', ...issue.path].join('.');
    throw new TypeError(`compress: ${where} ${unknown || issue.message}.`);
  }
  const names = [...BUILT_IN, ...(options.stages ?? []).map(({ name }) => name)];
  const taken = names.find((name, at) => names.indexOf(name) !== at);
  if (taken) throw new TypeError(`compress: the stage name "${taken}" is taken. Choose another.`);
}

/** Stages that lose text come first, so that a pointer leads only to what the model was shown. */
export function stagesFor(options: CompressOptions): TextStage[] {
  const { preset = 'light', repeats = true, instructions, stages = [] } = options;
  const isAggressive = preset === 'aggressive';
  const { aliases = isAggressive } = options;

  const chosen = stages.map(callersStage);
  if (preset !== 'light') {
    chosen.push(contentStage({ dropsData: isAggressive, prompts: isAggressive }));
  }
  if (instructions) chosen.push(instructionsStage(instructions));
  if (repeats) chosen.push(repeatsStage({ runs: preset !== 'light', prompts: isAggressive }));
  if (aliases) {
    const limits = aliases === true ? {} : aliases;
    const { minLength = ALIAS_MIN_LENGTH, minCount = ALIAS_MIN_COUNT } = limits;
    chosen.push(aliasesStage({ minLength, minCount }));
  }
  return chosen;
}

function callersStage(stage: Stage): TextStage {
  return {
    name: stage.name,
    start: () => (text, textContext) => {
      const { messageIndex, kind, call } = textContext;
      const context: StageContext = { messageIndex, kind, exact: isExact(text, textContext) };
      // A copy, or the stage could change the assistant's message through it.
      if (call) context.tool = { name: call.name, input: structuredClone(call.input) };
      const answer: unknown = stage.run(text, context);
      if (answer === undefined || typeof answer === 'string') return answer;
      // Left unhandled, an async stage's failure would end the process.
      if (answer instanceof Promise) answer.catch(() => undefined);
      throw new TypeError('A stage must return a string or undefined, and cannot be async.');
    },
  };
}

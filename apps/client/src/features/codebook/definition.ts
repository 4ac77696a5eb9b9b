import { LineCounter, parseDocument } from 'yaml';
import * as z from 'zod/mini';
import { messageOf, UserError } from '../../platform/user-error.ts';
import { readText } from './instruction-files.ts';
import { keyFor } from './phrasings.ts';

export const SLOTS = {
  task: 'what to do',
  scope: 'where to work',
  style: 'how to write it',
  constraint: 'a limit to respect',
  target: 'the result to reach',
};
const SLOT_NAMES = Object.keys(SLOTS) as (keyof typeof SLOTS)[];

const BOOLEAN = /^(?:true|false|yes|no|on|off)$/i;
export const isTrue = (text: string) => /^(?:true|yes|on)$/i.test(text);

const matching = (pattern: RegExp, what: string) =>
  z.string(`must be ${what}`).check(z.trim(), z.regex(pattern, `must be ${what}`));
const name = matching(
  /^\p{L}[\p{L}\p{M}\d_-]{0,39}$/u,
  'one word of up to 40 letters, digits, _ or -',
);
const oneLine = matching(/^\P{Cc}{1,200}$/u, 'one line of up to 200 characters');
const listOf = <T extends z.ZodMiniType>(item: T) =>
  z.array(item, 'must be a list').check(z.maxLength(100, 'must have at most 100 entries'));

const dimensionSchema = z.strictObject({
  name,
  type: z.enum(['enum', 'text', 'boolean'], 'must be enum, text or boolean'),
  values: z.optional(listOf(oneLine)),
  required: z.optional(z.pipe(matching(BOOLEAN, 'true or false'), z.transform(isTrue))),
  value: z.optional(oneLine),
});

const definitionSchema = z.strictObject({
  version: z.literal('1', 'must be 1. A higher version needs a newer claude-turbo'),
  dimensions: z._default(listOf(dimensionSchema), []),
  slots: z._default(listOf(z.enum(SLOT_NAMES, `must be one of ${SLOT_NAMES.join(', ')}`)), []),
  shorthand: z._default(
    z.record(
      z.string().check(z.regex(/^[^\s`=;]{1,20}$/)),
      oneLine,
      'must map short words, with no spaces, to their meanings',
    ),
    {},
  ),
});

export type Dimension = z.infer<typeof dimensionSchema>;
export type Definition = z.infer<typeof definitionSchema>;
type Problem = { path: PropertyKey[]; message: string };

export const NO_DEFINITION: Definition = { version: '1', dimensions: [], slots: [], shorthand: {} };

/** What is wrong with a value for a dimension, if anything. */
export function faultOf({ type, values = [] }: Dimension, value: string): string | undefined {
  if (type === 'boolean' && !BOOLEAN.test(value)) return 'must be true or false';
  const isListed = values.some((allowed) => allowed.toLowerCase() === value.toLowerCase());
  return type === 'enum' && !isListed ? `must be one of ${values.join(', ')}` : undefined;
}

function* problemsOf({ dimensions }: Definition): Generator<Problem> {
  const seen = new Set<string>();
  for (const [at, dimension] of dimensions.entries()) {
    const { name, type, values, value } = dimension;
    const problem = (key: string, message: string) => ({ path: ['dimensions', at, key], message });
    if (seen.has(keyFor(name))) yield problem('name', `repeats ${name}`);
    seen.add(keyFor(name));
    if (type === 'enum' && !values?.length) yield problem('values', 'must be given for an enum');
    if (type !== 'enum' && values?.length) yield problem('values', 'is only for an enum');
    const fault = value && faultOf(dimension, value);
    if (fault) yield problem('value', fault);
  }
}

function describe(issue: z.core.$ZodIssue): Problem {
  if (issue.code === 'unrecognized_keys') {
    return { path: [...issue.path, issue.keys[0] ?? ''], message: 'is not a known key' };
  }
  const isNoMap = issue.code === 'invalid_type' && issue.expected === 'object';
  return isNoMap ? { path: issue.path, message: 'must hold keys and values' } : issue;
}

export function parseDefinition(text: string, file: string): Definition {
  const lineCounter = new LineCounter();
  // Under the failsafe schema every value stays as it was typed: 3.10 does not become 3.1.
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), { schema: 'failsafe', lineCounter });
  let data: unknown;
  try {
    if (document.errors[0]) throw document.errors[0];
    data = document.toJS({ reviver: (_, value) => (value === '' ? undefined : value) });
  } catch (error) {
    const [cause = ''] = messageOf(error).split(/:?\n/);
    throw new UserError(`${file} is not valid YAML: ${cause}.`);
  }

  const parsed = definitionSchema.safeParse(data ?? {});
  const problems = parsed.success
    ? [...problemsOf(parsed.data)]
    : parsed.error.issues.map(describe);
  if (parsed.success && problems.length === 0) return parsed.data;

  const lineOf = (path: PropertyKey[]): number => {
    const node = document.getIn(path, true) as { range?: number[] } | undefined;
    if (node?.range) return lineCounter.linePos(node.range[0] ?? 0).line;
    return path.length > 0 ? lineOf(path.slice(0, -1)) : 1;
  };
  const lines = problems.slice(0, 20).map(({ path, message }) => {
    const subject = path.findLast((key) => typeof key === 'string') ?? 'the file';
    return `${file}, line ${lineOf(path)}: ${subject} ${message}.`;
  });
  throw new UserError(lines.join('\n'));
}

export function readDefinition(path: string): Definition {
  const text = readText(path);
  return text === undefined ? NO_DEFINITION : parseDefinition(text, path);
}

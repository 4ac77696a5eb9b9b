import { isUtf8 } from 'node:buffer';
import * as z from 'zod/mini';
import { savingOf } from '../../features/codebook/compose.ts';
import { derive } from '../../features/codebook/derive.ts';
import { findRepeats } from '../../features/codebook/redundancy.ts';
import { gatherStats } from '../../features/stats/stats.ts';
import { tryJson } from '../../platform/json-values.ts';
import { pointInTime } from '../../platform/terminal/option-values.ts';
import { messageOf, UserError } from '../../platform/user-error.ts';
import { VERSION } from '../../platform/version.ts';
import type { ApiContext } from '../../runtime/daemon/daemon.ts';
import { scanJson } from '../../wire/json-spans.ts';
import type { CompressOptions } from '../sdk/compress-types.ts';
import { compressBody } from '../sdk/compress.ts';

interface Route {
  maxMegabytes: number;
  /** Takes and gives JSON. */
  answer(body: Buffer, context: ApiContext): string | Promise<string>;
}

const text = z.string('must be text');

function read<Shape extends z.core.$ZodShape>(body: Buffer, shape: Shape) {
  const value = isUtf8(body) ? tryJson(body) : undefined;
  const { data, error } = z.strictObject(shape, 'must be a JSON object').safeParse(value);
  if (data) return data;
  const [issue] = error?.issues ?? [];
  const unknown = issue?.code === 'unrecognized_keys' && `has no field "${issue.keys[0]}"`;
  throw new UserError(`${issue?.path.join('.') || 'the body'} ${unknown || issue?.message}.`);
}

/** For work whose errors all say what is wrong with its input. */
function blamingCaller<Result>(work: () => Result, field = ''): Result {
  try {
    return work();
  } catch (error) {
    throw new UserError(field + messageOf(error));
  }
}

/** The conversation is edited as text, since a parser would round its large integers. */
function compress(body: Buffer): string {
  const anything = z.optional(z.unknown());
  const { options = {} } = read(body, { conversation: anything, options: anything });
  const span = scanJson(body)?.members?.get('conversation');
  const given = span ? body.toString('utf8', span.start, span.end) : 'null';
  const result = blamingCaller(() => compressBody(given, options as CompressOptions));
  return `{"conversation":${result.body},"report":${JSON.stringify(result.report)}}`;
}

async function stats(body: Buffer, { paths, flush }: ApiContext): Promise<string> {
  const { since } = read(body, { since: z.nullish(text) });
  const from = since ? blamingCaller(() => pointInTime(since), 'since: ') : 0;
  await flush();
  return JSON.stringify(gatherStats(paths, from));
}

function checkRedundancy(body: Buffer): string {
  const { texts } = read(body, { texts: z.array(text, 'must be a list of texts') });
  const groups = findRepeats(texts.map((each, index) => ({ name: String(index), text: each })));
  const repeats = groups.map((group) => ({
    text: group[0]?.text,
    places: group.map(({ source, line, heading = null }) => ({
      index: Number(source),
      line,
      heading,
    })),
  }));
  return JSON.stringify({ repeats });
}

function deriveCodebook(body: Buffer): string {
  const { text: source } = read(body, { text });
  const derived = derive(source);
  const instructions = derived.instructions.map(({ line, text, encoded, kept_because }) => {
    return { line, text, encoded, kept_because };
  });
  return JSON.stringify({ text: derived.text, instructions, ...savingOf(source, derived.text) });
}

const status = (_body: Buffer, { proxyUrl }: ApiContext) =>
  JSON.stringify({ version: VERSION, proxy_url: proxyUrl });

/** The limits are low because the same process carries the agents' streams. */
export const ROUTES = new Map<string, Route>([
  ['v1/status', { maxMegabytes: 1, answer: status }],
  ['v1/compress', { maxMegabytes: 8, answer: compress }],
  ['v1/stats', { maxMegabytes: 1, answer: stats }],
  ['v1/check-redundancy', { maxMegabytes: 1, answer: checkRedundancy }],
  ['v1/derive-codebook', { maxMegabytes: 1, answer: deriveCodebook }],
]);

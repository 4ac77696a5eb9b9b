import { estimateTokens } from '@claude-turbo/billing';
import { UserError } from '../../platform/user-error.ts';
import { linesOf } from './blocks.ts';
import { faultOf, isTrue, SLOTS, type Definition, type Dimension } from './definition.ts';
import { derive, type Instruction } from './derive.ts';
import { keyFor, written } from './phrasings.ts';

/** A first-level heading, so that what is added does not fall under the file's last section. */
const HEADING = '# In general';

/** A dimension's value, from the YAML file or the instructions. If both give one, they must agree. */
function resolve(dimension: Dimension, instructions: Instruction[], file: string) {
  const { name, type, required, value } = dimension;
  const plain = (text: string) => text.replace(/ \(always\)$/, '').replaceAll('`', '');
  const comparable = (text: string) =>
    type === 'boolean' ? isTrue(plain(text)) : plain(text).toLowerCase().replace(/\.$/, '');
  const stated = instructions.flatMap(({ line, settings }) =>
    settings.filter(({ key }) => key === keyFor(name)).map((setting) => ({ line, ...setting })),
  );

  for (const setting of stated) {
    const differs = value !== undefined && comparable(value) !== comparable(setting.value);
    const fault = differs ? `is ${value}` : faultOf(dimension, plain(setting.value));
    if (!fault) continue;
    throw new UserError(
      `${file}, line ${setting.line} has ${written(setting)}, but the codebook says that ${name} ${fault}. Change one of them.`,
    );
  }
  if (stated[0]) return { name, value: stated[0].value, source: 'instructions' };
  if (value !== undefined) return { name, value, source: 'codebook' };
  if (!required) return { name, value: null, source: null };
  throw new UserError(`${name} is required, and ${file} does not set it. Give it a "value".`);
}

function promptLines({ slots, shorthand }: Definition): string[] {
  const fields = [...new Set(slots)].map((slot) => `${slot}= (${SLOTS[slot]})`);
  const terms = Object.entries(shorthand).map(([short, term]) => `\`${short}\` means ${term}`);
  return [
    ...(fields.length > 0 ? [`Prompts may have the fields ${fields.join(', ')}`] : []),
    ...(terms.length > 0 ? [`In prompts, ${terms.join('; ')}`] : []),
  ];
}

function sectionAfter(text: string, items: string[]): string {
  if (items.length === 0) return '';
  const end = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
  const gap = text === '' ? '' : end.repeat(/[\r\n]$/.test(text) ? 1 : 2);
  return gap + [HEADING, ...items].join(end) + end;
}

/** Sizes are of the text as UTF-8, which is how it is sent. A negative saving is growth. */
export function savingOf(before: string, after: string) {
  const [bytes_before, bytes_after] = [Buffer.byteLength(before), Buffer.byteLength(after)];
  const bytes_saved = bytes_before - bytes_after;
  const estimated_tokens_saved = estimateTokens(bytes_saved, undefined);
  return { bytes_before, bytes_after, bytes_saved, estimated_tokens_saved };
}

export function describeSaving(saving: ReturnType<typeof savingOf>): string {
  const { bytes_before: before, bytes_after: after, bytes_saved: saved } = saving;
  if (saved === 0) return `The size stays at ${before} bytes.`;
  const share = before > 0 ? ` (${((100 * Math.abs(saved)) / before).toFixed(1)}%)` : '';
  const change = `${saved > 0 ? 'Saves' : 'The text grows by'} ${Math.abs(saved)} bytes${share}`;
  const tokens = Math.abs(saving.estimated_tokens_saved);
  return `${change}, from ${before} to ${after}: an estimated ${tokens} tokens in each request.`;
}

/** The compact form of a text, followed by whatever the definition adds to it. */
export function compose(source: string, definition: Definition, file: string) {
  const names = definition.dimensions.map(({ name }) => name);
  const { text, instructions, unclosedLine } = derive(source, names);
  const present = new Set(linesOf(text).map((line) => line.text));
  const itemOf = (key: string, value: string) => `- ${written({ key, value })}`;

  const dimensions = definition.dimensions.map((dimension) => {
    const { name, value } = dimension;
    const isAdded = value !== undefined && present.has(itemOf(name, value));
    // A value may hold a semicolon or a full stop, so its line is not taken apart again.
    const others = instructions.filter(
      (one) => !isAdded || `- ${one.text}` !== itemOf(name, value),
    );
    return resolve(dimension, others, file);
  });
  const items = [
    ...dimensions.flatMap(({ name, value, source }) =>
      source === 'codebook' ? itemOf(name, value ?? '') : [],
    ),
    ...promptLines(definition).map((line) => `- ${line}`),
  ].filter((item) => !present.has(item));

  if (items.length > 0 && unclosedLine) {
    throw new UserError(
      `${file}, line ${unclosedLine} opens a code block or a comment that never ends, so nothing can be added after it. Close it first.`,
    );
  }
  const added = sectionAfter(text, items);
  return { text: text + added, added, instructions, dimensions };
}

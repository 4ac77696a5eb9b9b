import { evaluate, parse } from '@humanwhocodes/momoa';
import type { ElementNode, MemberNode, ValueNode } from '@humanwhocodes/momoa';
import { messageOf } from '../user-error.ts';

// Removing what `addFirst` has added gives back the same text, with its comments and its layout.

type Entry = MemberNode | ElementNode;

function parsed(text: string) {
  try {
    return parse(text, { mode: 'json5', tokens: true });
  } catch (error) {
    const [, what, line] = /^(.*?)\.? \((\d+):\d+\)$/s.exec(messageOf(error)) ?? [];
    throw new SyntaxError(what ? `${what} on line ${line}` : messageOf(error), { cause: error });
  }
}

const keyOf = ({ name }: MemberNode) => (name.type === 'String' ? name.value : name.name);

/** Of two equal keys the last one counts. */
function entryOf(node: ValueNode | undefined, key: string | number): Entry | undefined {
  if (node?.type === 'Object') return node.members.findLast((member) => keyOf(member) === key);
  return node?.type === 'Array' && typeof key === 'number' ? node.elements[key] : undefined;
}

const nodeAt = (root: ValueNode, path: readonly string[]) =>
  path.reduce<ValueNode | undefined>((node, key) => entryOf(node, key)?.value, root);

export function valueIn(text: string, path: readonly string[]): unknown {
  const node = nodeAt(parsed(text).body, path);
  return node && evaluate(node);
}

/** Adds a first member to the object at `path`, or with no key a first item to the list there. */
export function addFirst(
  text: string,
  path: readonly string[],
  key: string | undefined,
  value: unknown,
): string {
  const node = nodeAt(parsed(text).body, path);
  if (node?.type !== 'Object' && node?.type !== 'Array') return refuse(path, key);
  if ((node.type === 'Array') !== (key === undefined)) return refuse(path, key);
  const entries = node.type === 'Object' ? node.members : node.elements;
  const at = node.loc.start.offset + 1;
  const space = /^\s*/.exec(text.slice(at))?.[0] ?? '';
  const label = key === undefined ? '' : `${JSON.stringify(key)}: `;
  const comma = entries.length > 0 ? ',' : '';
  return text.slice(0, at) + space + label + JSON.stringify(value) + comma + text.slice(at);
}

function refuse(path: readonly string[], key: string | undefined): never {
  const kind = key === undefined ? 'a list' : 'an object';
  throw new SyntaxError(`${path.join('.') || 'its content'} is not ${kind}`);
}

/** Takes a member or an item out, with its comma. A text that lacks it stays as it is. */
export function removeFrom(text: string, path: readonly string[], key: string | number): string {
  const { body, tokens = [] } = parsed(text);
  const entry = entryOf(nodeAt(body, path), key);
  if (!entry) return text;
  const [start, end] = [entry.loc.start.offset, entry.loc.end.offset];
  const signs = tokens.filter(({ type }) => !type.endsWith('Comment'));
  const after = signs.find(({ loc }) => loc.start.offset >= end);
  const before = signs.findLast(({ loc }) => loc.end.offset <= start);
  const comma = [after, before].find((token) => token?.type === 'Comma')?.loc.start.offset;

  // The line break that ends a comment has to stay.
  const previous = tokens.findLast(({ loc }) => loc.end.offset <= start);
  const from = previous?.type === 'LineComment' ? start : (previous?.loc.end.offset ?? start);
  const cuts = [[from, end], ...(comma === undefined ? [] : [[comma, comma + 1]])];
  return cuts
    .sort(([a = 0], [b = 0]) => b - a)
    .reduce((rest, [cutFrom, cutTo]) => rest.slice(0, cutFrom) + rest.slice(cutTo), text);
}

import { parseTree, type Node } from 'jsonc-parser';

// jsonc-parser's own `modify` reformats the lines around an edit. These edits touch no byte outside
// it, so that removing what was added gives back the same file.

export type JsonPath = readonly (string | number)[];

/** The last tree parsed, since each edit looks up several paths in one text. */
let parsed: { text: string; root: Node | undefined } | undefined;

function locate(text: string, path: JsonPath): Node | undefined {
  if (parsed?.text !== text) parsed = { text, root: parseTree(text) };
  let node = parsed.root;
  for (const step of path) {
    // Of two equal keys the last one counts, as it does for JSON.parse.
    node =
      typeof step === 'number'
        ? node?.children?.[step]
        : node?.children?.findLast((child) => child.children?.[0]?.value === step)?.children?.[1];
  }
  return node;
}

function nodeAt(text: string, path: JsonPath): Node {
  const node = locate(text, path);
  if (!node) throw new Error(`The JSON has nothing at ${path.join('.')}`);
  return node;
}

const endOf = (node: Node) => node.offset + node.length;
const splice = (text: string, from: number, to: number, insert = '') =>
  text.slice(0, from) + insert + text.slice(to);

/** The value at `path` as it is written. */
export function sourceAt(text: string, path: JsonPath): string | undefined {
  const node = locate(text, path);
  return node && text.slice(node.offset, endOf(node));
}

export function replaceAt(text: string, path: JsonPath, source: string): string {
  const node = nodeAt(text, path);
  return splice(text, node.offset, endOf(node), source);
}

/** Adds a last property to the object at `path`, or with no key a last item to the array there. */
export function appendAt(text: string, path: JsonPath, key: string | undefined, value: unknown) {
  const container = nodeAt(text, path);
  const unit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const lineStart = (depth: number) => (text.includes('\r\n') ? '\r\n' : '\n') + unit.repeat(depth);
  const label = key === undefined ? '' : `${JSON.stringify(key)}: `;
  const entry = `\n${label}${JSON.stringify(value, null, unit)}`.replaceAll(
    '\n',
    lineStart(path.length + 1),
  );

  const last = container.children?.at(-1);
  if (last) return splice(text, endOf(last), endOf(last), `,${entry}`);
  return splice(text, container.offset + 1, endOf(container) - 1, entry + lineStart(path.length));
}

export function removeAt(text: string, path: JsonPath): string {
  const value = nodeAt(text, path);
  const entry = value.parent?.type === 'property' ? value.parent : value;
  const container = entry.parent ?? entry;
  const siblings = container.children ?? [];
  const at = siblings.indexOf(entry);
  const [previous, next] = [siblings[at - 1], siblings[at + 1]];
  if (previous) return splice(text, endOf(previous), endOf(entry));
  if (next) return splice(text, entry.offset, next.offset);
  return splice(text, container.offset + 1, endOf(container) - 1);
}

/** Sets the value at `path`, making the objects on the way to it. */
export function setAt(text: string, path: readonly string[], value: unknown): string {
  if (locate(text, path)) return replaceAt(text, path, JSON.stringify(value));
  const parent = path.slice(0, -1);
  const withParent = locate(text, parent)?.type === 'object' ? text : setAt(text, parent, {});
  return appendAt(withParent, parent, path.at(-1), value);
}

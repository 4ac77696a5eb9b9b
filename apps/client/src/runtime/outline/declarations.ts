import type { Node } from '@vscode/tree-sitter-wasm';
import type { Grammar } from './grammars.ts';

/** JavaScript declares much of a program by passing or assigning a function. */
const FUNCTION_VALUES = ['arrow_function', 'function_expression'];
const NAMING_PARENTS = ['variable_declarator', 'assignment_expression', 'pair'];

/** The numbers of the lines that declare something, in order. */
export function declarationsIn(root: Node, grammar: Grammar): number[] {
  const { definitions, members, bodies } = grammar;
  const rows = new Set<number>();
  let endOfBody = 0;

  for (const node of root.descendantsOfType([...definitions, ...members, ...bodies])) {
    if (!node?.isNamed) continue;
    const { type } = node;
    const isLocal = node.startIndex < endOfBody;
    if (definitions.includes(type) ? !isMention(node) : !isLocal && members.includes(type)) {
      rows.add(rowOfName(node));
    }
    const owner = FUNCTION_VALUES.includes(type) ? ownerOf(node, isLocal) : undefined;
    if (owner) rows.add(owner.startPosition.row);
    if (!isLocal && bodies.includes(type) && !isNamespaceBody(node)) endOfBody = node.endIndex;
  }
  return [...rows].map((row) => row + 1).sort((a, b) => a - b);
}

/** C writes `struct point` both to define the type and to use it. */
const isMention = (node: Node) =>
  node.type.endsWith('_specifier') && node.childForFieldName('body') === null;

const isNamespaceBody = (node: Node) =>
  node.type === 'statement_block' && node.parent?.type.endsWith('module') === true;

/** A declaration starts at its annotations, which say less than the line with its name. */
function rowOfName(node: Node): number {
  const name = ['name', 'declarator', 'declaration']
    .map((field) => node.childForFieldName(field))
    .find((child) => child !== null);
  if (!name || node.type.startsWith('import')) return node.startPosition.row;
  return node.type === 'export_statement' ? rowOfName(name) : name.startPosition.row;
}

/** What gives a function of several lines its name: a variable, a key, a test's title, a route. */
function ownerOf(value: Node, isLocal: boolean): Node | undefined {
  if (value.startPosition.row === value.endPosition.row) return undefined;
  const { parent } = value;
  if (parent && NAMING_PARENTS.includes(parent.type)) return parent;
  const call = parent?.type === 'arguments' ? parent.parent : undefined;
  if (!call) return undefined;
  if (!isLocal || parent?.firstNamedChild?.type.endsWith('string')) return call;
  const isWrapper = call.childForFieldName('function')?.type === 'identifier';
  return isWrapper && call.parent?.type === 'variable_declarator' ? call.parent : undefined;
}

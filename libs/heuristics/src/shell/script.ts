import { isAbsolute, resolve } from 'node:path';
import { parse } from 'unbash';
import type { Command, PipelineNode, Redirection, Statement, Word, WordPart } from 'unbash';

/** Longer commands are not parsed, and so never acted on. */
export const MAX_COMMAND_LENGTH = 20_000;

export interface SimpleCommand {
  /** The program and its arguments, unquoted. */
  argv: string[];
  /** The names of the variables that are set for it. */
  assigns: string[];
  /** The folder it runs in, after any `cd` before it. Undefined where that cannot be known. */
  cwd: string | undefined;
  /** False when the shell would expand a variable, a substitution or `~` in it. */
  literal: boolean;
  /** Its output goes to another command. */
  feedsPipe: boolean;
  /** Its input comes from a pipe, a file or a here-document. */
  takesInput: boolean;
  /** Its output goes to a file, not to the model. */
  redirected: boolean;
  /** Where it stands in the source. */
  start: number;
  end: number;
}

export interface Script {
  /** Every command at the top level, in order, without the `cd`s. */
  commands: SimpleCommand[];
  /** False when there is more than `commands` shows: loops, substitutions, jobs, syntax errors. */
  complete: boolean;
}

export function parseScript(source: string, cwd: string): Script {
  if (source.length > MAX_COMMAND_LENGTH) return { commands: [], complete: false };
  const parsed = parse(source);
  const script: Script = { commands: [], complete: !parsed.errors?.length };
  let folder: string | undefined = cwd;

  for (const node of parsed.commands.flatMap((statement) => pipelinesOf(statement, script))) {
    const stages = node.type === 'Pipeline' ? node.commands : [node];
    if (node.type === 'Pipeline' && node.prefixes.length > 0) script.complete = false;

    for (const [index, stage] of stages.entries()) {
      if (stage.type !== 'Command') {
        script.complete = false;
        continue;
      }
      const command = simplify(stage, folder, script);
      command.feedsPipe = index < stages.length - 1;
      command.takesInput ||= index > 0;
      if (command.argv[0] === 'cd' && stages.length === 1) folder = destination(command);
      else script.commands.push(command);
    }
  }
  return script;
}

/** The script's only command, if all that it prints goes straight to the model. */
export function soleCommand(script: Script | undefined) {
  const [command, ...others] = script?.commands ?? [];
  if (!script?.complete || !command || others.length > 0) return undefined;
  const { cwd, literal, takesInput, redirected } = command;
  return cwd !== undefined && literal && !takesInput && !redirected
    ? { ...command, cwd }
    : undefined;
}

function pipelinesOf(statement: Statement, script: Script): readonly PipelineNode[] {
  if (statement.background) script.complete = false;
  return statement.command.type === 'AndOr' ? statement.command.commands : [statement.command];
}

function simplify(node: Command, cwd: string | undefined, script: Script): SimpleCommand {
  const words = [...(node.name ? [node.name] : []), ...node.args];
  const assignments = node.prefix.filter((item) => item.type === 'Assignment');
  const values = [...words, ...assignments].flatMap((item) => {
    if (item.type === 'Word') return [item];
    return item.value.type === 'Word' ? [item.value] : item.value.elements;
  });
  const parts = values.flatMap(partsOf);
  if (parts.some((part) => RUNS_CODE.has(part.type))) script.complete = false;

  return {
    argv: words.map((word) => (word.type === 'Word' ? word.value : word.text)),
    assigns: assignments.map(({ text }) => text.slice(0, text.indexOf('='))),
    cwd,
    literal:
      parts.every((part) => LITERAL.has(part.type)) &&
      !values.some((word) => word.text.startsWith('~')),
    feedsPipe: false,
    takesInput: node.redirects.some((redirect) => redirect.operator.startsWith('<')),
    redirected: node.redirects.some(sendsOutputAway),
    start: node.pos,
    end: node.end,
  };
}

const LITERAL = new Set(['Literal', 'SingleQuoted', 'AnsiCQuoted', 'Glob']);
const RUNS_CODE = new Set([
  'CommandExpansion',
  'ProcessSubstitution',
  'ParameterExpansion',
  'ArithmeticExpansion',
  'BraceExpansion',
]);

function partsOf(word: Word): readonly WordPart[] {
  return (word.parts ?? []).flatMap((part): readonly WordPart[] =>
    part.type === 'DoubleQuoted' || part.type === 'LocaleString' ? part.parts : [part],
  );
}

function sendsOutputAway(redirect: Redirection): boolean {
  if (redirect.type !== 'Redirect' || redirect.operator === '<') return false;
  const target = redirect.target?.value;
  const ofErrors =
    redirect.descriptor?.type === 'FileDescriptor' && redirect.descriptor.value === 2;
  if (redirect.operator === '>&' && (target === '1' || target === '2')) return false;
  return !(ofErrors && target === '/dev/null');
}

function destination({ argv, cwd, literal }: SimpleCommand): string | undefined {
  const [, target, ...rest] = argv;
  if (!literal || target === undefined || /^-|[*?[]/.test(target) || rest.length > 0) {
    return undefined;
  }
  if (isAbsolute(target)) return resolve(target);
  return cwd === undefined ? undefined : resolve(cwd, target);
}

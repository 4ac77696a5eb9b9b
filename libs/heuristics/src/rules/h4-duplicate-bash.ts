import { join, resolve } from 'node:path';
import type { Host } from '../host.ts';
import { buildKind, packageScriptOf, readsOnlyProject } from '../shell/builds.ts';
import { isWithin, turnsBack } from '../shell/paths.ts';
import { unwrap } from '../shell/programs.ts';
import { parseScript, type SimpleCommand } from '../shell/script.ts';
import { notice } from '../text/notice.ts';
import { repeatedCallRule } from './repeated-call.ts';

/** Signs that a run was cut short, or failed for a reason that lies outside the project. */
const TRANSIENT_FAILURE =
  /^Exit code (?:12[4-9]|1[3-9]\d)|timed out|interrupted|out of memory|download|network|connection|\block\b|\bE(?:ACCES|MFILE|NOSPC|NOMEM|BUSY)\b/im;

export const duplicateBash = repeatedCallRule({
  id: 'H4_duplicate_bash',
  precedence: 30,

  scopeOf({ sole }, host) {
    if (!sole || sole.assigns.length > 0) return undefined;
    const { cwd } = sole;
    const script = packageScriptOf(sole.argv);
    const commands = script === undefined ? [sole] : commandsOfScript(script, cwd, host);
    const isKnown = (command: SimpleCommand) =>
      command.cwd === cwd && readsOnlyProject(command.argv);
    if (commands.length === 0 || !commands.every(isKnown)) return undefined;

    const words = commands.flatMap(({ argv }) => unwrap(argv).slice(1));
    const operands = words.map((word) => word.slice(word.indexOf('=') + 1));
    // A word that starts with @ names a file of further arguments.
    if (operands.some((word) => turnsBack(word) || word.startsWith('@'))) return undefined;
    const outside = operands.map((word) => resolve(cwd, word)).filter((to) => !isWithin(to, cwd));
    const programs = commands.flatMap(({ argv }) => argv.at(-unwrap(argv).length) ?? []);
    return { roots: [cwd, ...outside], programs };
  },

  isRepeatable({ sole }, { failed, text }) {
    return !failed || (buildKind(sole?.argv ?? []) === 'check' && !TRANSIENT_FAILURE.test(text));
  },

  reason: ({ failed }) =>
    notice(
      `not run. No file in this project or its installed packages has changed since this command ${failed ? 'FAILED' : 'succeeded'} earlier, and that output is still above. Repeat the call to run it anyway.`,
    ),
});

/** What a package's script runs, with its pre and post scripts. Empty unless all of it is plain. */
function commandsOfScript(name: string, cwd: string, host: Host): SimpleCommand[] {
  try {
    const manifest = host.fileText?.(join(cwd, 'package.json')) ?? '';
    const { scripts } = JSON.parse(manifest) as { scripts: Record<string, string | undefined> };
    const source = [`pre${name}`, name, `post${name}`].flatMap((key) => scripts[key] ?? []);
    const { commands, complete } = parseScript(source.join('\n'), cwd);
    const isPlain = ({ literal, assigns, takesInput, redirected }: SimpleCommand) =>
      literal && assigns.length === 0 && !takesInput && !redirected;
    return complete && commands.every(isPlain) ? commands : [];
  } catch {
    return [];
  }
}

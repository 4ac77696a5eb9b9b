import { asText } from '../../platform/json-values.ts';
import { scanJson, stringAt, valueAt, applySplices } from '../../wire/json-spans.ts';
import { outputBetween, type Agent, type Output } from '../agent.ts';
import { exactAction, namedTools, shellAction } from '../tool-names.ts';
import { commandsIn } from './code-mode.ts';

/** The lines that come before a command's output, outside code mode. */
const HEADER =
  /^(?:(?:Chunk ID|Wall time|Exit code|Original token count|Total output lines): .*\n|Process .*\n)+Output:\n/;

/** Codex has no tool that reads a text file, so it fetches an original with a command. */
export const codex: Agent = {
  id: 'codex',
  readsAnyFile: true,

  tools: namedTools({ shell: ['exec_command', 'shell_command'] }, (tool, input) =>
    tool === 'exec' ? shellAction(commandsIn(asText(input.input) ?? '')) : exactAction(),
  ),

  recognise({ originator, 'thread-id': thread, 'session-id': session }) {
    if (!/^codex/i.test(String(originator))) return undefined;
    return { conversation: asText(thread ?? session) };
  },

  outputIn(result) {
    const header = HEADER.exec(result)?.[0];
    if (header === undefined) return printedResult(result) ?? outputBetween(result);
    return { ...outputBetween(result, header.length), failed: /code:? (?!0\n)/.test(header) };
  },
};

/** In code mode, a script mostly prints the command's whole result as JSON. */
function printedResult(result: string): Output | undefined {
  const bytes = Buffer.from(result);
  const members = result.startsWith('{') ? scanJson(bytes)?.members : undefined;
  const span = members?.get('output');
  const text = stringAt(bytes, span);
  if (!span || text === undefined) return undefined;
  return {
    text,
    failed: Boolean(valueAt(bytes, members?.get('exit_code'))),
    replacedBy: (other) => String(applySplices(bytes, [{ ...span, text: JSON.stringify(other) }])),
  };
}

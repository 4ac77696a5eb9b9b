import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const CALLS_PER_CONVERSATION = 100;
const FILES = 25;

const numbered = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n)).join('\n');

/**
 * Tool calls in the mix of a working conversation: reads of 8 KB files, some of them repeats, shell
 * commands, edits, and now and then a long listing.
 */
export function hookTraffic(project: string) {
  const source = numbered(160, (n) => `export const value${n} = compute(${n}, 'some text');`);
  const pathOf = (n: number) => join(project, `file${n % FILES}.ts`);
  for (let n = 0; n < FILES; n++) writeFileSync(pathOf(n), source);
  const shell = (command: string, stdout: string) => ({
    tool_name: 'Bash',
    tool_input: { command },
    tool_response: { stdout, stderr: '' },
    text: stdout,
  });

  function callFor(n: number) {
    if (n % 20 === 19)
      return shell(
        `find d${n}`,
        numbered(400, (k) => `d${n}/some/file-${k}.ts`),
      );
    if (n % 10 === 5) {
      const tool_input = { file_path: pathOf(n), old_string: 'a', new_string: 'b' };
      return { tool_name: 'Edit', tool_input, tool_response: {}, text: 'Updated.' };
    }
    if (n % 3 === 0) {
      const file = { content: source, startLine: 1, numLines: 160, totalLines: 160 };
      const tool_input = { file_path: pathOf(n) };
      return { tool_name: 'Read', tool_input, tool_response: { type: 'text', file }, text: source };
    }
    const matches = numbered(20, (k) => `src/file${k}.ts:${n}: const name${n} = ${k};`);
    return shell(`cd ${project} && grep -rn "name${n}" src | head -20`, matches);
  }

  /** The three hook events of the nth call. */
  return (n: number) => {
    const { tool_response, text, ...call } = callFor(n);
    const session_id = `conversation-${Math.floor(n / CALLS_PER_CONVERSATION)}`;
    const use = { ...call, tool_use_id: `toolu_${n}` };
    const event = (hook_event_name: string, fields: object) =>
      JSON.stringify({ hook_event_name, session_id, cwd: project, ...fields });
    return {
      before: event('PreToolUse', use),
      after: event('PostToolUse', { ...use, tool_response }),
      batch: event('PostToolBatch', { tool_calls: [{ ...use, tool_response: text }] }),
    };
  };
}

// In code mode the model writes JavaScript that calls Codex's tools. A result can be shortened only
// if every call in the script is a command that is written out, since any other might print a file.

const MAX_SCRIPT_LENGTH = 20_000;
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\x60(?:[^\x60\\$]|\\[^]|\$(?!\{))*\x60`;
const SIMPLE_VALUE = String.raw`${STRING}|[\w.]+`;
const EARLIER_INPUTS = String.raw`(?:["']?\w+["']?\s*:\s*(?:${SIMPLE_VALUE})\s*,\s*)*?`;
const COMMAND_CALL = String.raw`tools\.exec_command\(\s*\{\s*${EARLIER_INPUTS}["']?cmd["']?\s*:\s*(${STRING})\s*[,}]`;
/** Strings are matched so that the words inside them are passed over. `load` gives an earlier script's data. */
const TOKEN = new RegExp(String.raw`${COMMAND_CALL}|${STRING}|\b(tools|load)\b`, 'g');

const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', '\n': '' };

function valueOf(literal: string): string {
  return literal.slice(1, -1).replace(/\\(u[\da-f]{4}|x[\da-f]{2}|[^])/gi, (_all, code: string) => {
    if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return ESCAPES[code] ?? code;
  });
}

/** The commands that a script runs, one to a line. Undefined if it may do anything else. */
export function commandsIn(script: string): string | undefined {
  if (script.length > MAX_SCRIPT_LENGTH) return undefined;
  const commands: string[] = [];
  for (const [, command, otherUse] of script.matchAll(TOKEN)) {
    if (otherUse) return undefined;
    if (command) commands.push(valueOf(command));
  }
  // A quotation mark in a comment or a pattern could have hidden a call.
  const calls = script.match(/\btools\s*(?:\.\w+\s*\(|\[)/g)?.length;
  return calls === commands.length ? commands.join('\n') : undefined;
}

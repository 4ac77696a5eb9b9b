import { MAX_COMMAND_LENGTH, type Script, type SimpleCommand } from './script.ts';

const TOKEN = /[2*]>&1|&&|\|\||[|;\n(){}]|(?:'[^']*'|"[^"]*"|[^\s|;(){}'"&])+|\S/g;
const SEPARATOR = /^(?:&&|\|\||[|;\n(){}])$/;
/** Variables, blocks, escapes, comments and redirections, which we do not follow. */
const BEYOND_PLAIN_WORDS = /[$`@#<>(){}&'"]|--%/;
const PRINTS_FILES =
  /(?<![\w-])(?:Get-Content|Select-String|Import-Csv|Format-Hex|findstr|ReadAll\w+|ReadLines|ReadToEnd|gc|sls)(?![\w-])/i;

/** The POSIX program that stands for each cmdlet or alias. The first match counts. */
const EQUIVALENTS: [RegExp, string][] = [
  [/^(?:get-content|gc|type|cat|more)$/, 'cat'],
  [/^(?:set-location|push-location|pop-location|pushd|popd|chdir|sl)$/, 'cd'],
  [/^(?:get-childitem|gci|dir)$/, 'ls'],
  [/^(?:select-object|select|out-string|out-host)$/, 'tail'],
  [/^(?:write-output|write-host)$/, 'echo'],
  [/^(?:get-(?:location|item|process|service|command)|test-path|resolve-path)$/, 'ls'],
  // Each prints data, and is not known to change nothing.
  [/^(?:get|format|convertto|compare|measure|sort|where|group)-\w+$/, 'ps'],
];

/**
 * Reads a PowerShell command as the POSIX one that does the same, as far as the rules care: what
 * kind of output it has, and whether it may write. Only a line of plain words counts as complete.
 */
export function parsePowerShell(source: string, start: string): Script {
  const script: Script = { commands: [], complete: source.length <= MAX_COMMAND_LENGTH };
  let cwd: string | undefined = start;
  let words: string[] = [];
  let takesInput = false;
  const add = (argv: string[], place: Partial<SimpleCommand> = {}) => {
    const plain = { assigns: [], feedsPipe: false, takesInput: false, redirected: false };
    const whole = { start: 0, end: source.length };
    script.commands.push({ argv, cwd, literal: script.complete, ...plain, ...whole, ...place });
  };

  for (const token of [...(source.slice(0, MAX_COMMAND_LENGTH).match(TOKEN) ?? []), ';']) {
    if (/^(?:[2*]>&1)$/.test(token)) continue;
    const bare = token.replace(/'[^']*'|"[^"$`]*"|^&&$/g, '');
    if (BEYOND_PLAIN_WORDS.test(bare)) script.complete = false;
    if (!SEPARATOR.test(token)) {
      if (token !== '&') words.push(token.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
      continue;
    }
    const argv = asPosix(words);
    if (argv[0] === 'cd') cwd = undefined;
    else if (argv.length > 0) add(argv, { takesInput, feedsPipe: token === '|' });
    takesInput = token === '|' || (takesInput && words.length === 0);
    words = [];
  }
  // These print a file's own lines from wherever they stand: in a string, a block or a pipe.
  const isCounted = script.commands.some(
    ({ argv, takesInput }) => argv[0] === 'cat' && !takesInput,
  );
  if (!isCounted && PRINTS_FILES.test(source)) add(['cat']);
  return script;
}

function asPosix([first, ...args]: readonly string[]): string[] {
  if (first === undefined) return [];
  const name = first.toLowerCase().replace(/^.*\\|\.(?:exe|cmd|bat)$/g, '');
  const program = EQUIVALENTS.find(([pattern]) => pattern.test(name))?.[1] ?? name;
  if (program !== 'ls') return [program, ...args];
  const isBounded = args.some((word) => /^-depth/i.test(word));
  const recurses = !isBounded && args.some((word) => /^-r(?:ec\w*)?$/i.test(word));
  return ['ls', ...(recurses ? ['-R'] : []), ...args.filter((word) => !word.startsWith('-'))];
}

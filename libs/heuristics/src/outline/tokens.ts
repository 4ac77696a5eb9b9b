export interface Token {
  /** A whole string with its quotes, or one other character that is not a space. */
  text: string;
  line: number;
}

/** Scans JSON or a style sheet, passing over comments. A string ends with its line at the latest. */
export function* tokensOf(lines: readonly string[]): Generator<Token> {
  let inComment = false;
  for (const [index, text] of lines.entries()) {
    for (let at = 0; at < text.length; at++) {
      const character = text.charAt(at);
      if (text.startsWith(inComment ? '*/' : '/*', at)) {
        inComment = !inComment;
        at++;
      } else if (inComment || character <= ' ') {
        continue;
      } else if (text.startsWith('//', at) && text.charAt(at - 1) <= ' ') {
        break;
      } else {
        const end = character === '"' || character === "'" ? endOfString(text, at) : at;
        yield { text: text.slice(at, end + 1), line: index + 1 };
        at = end;
      }
    }
  }
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== text[start]) at += text[at] === '\\' ? 2 : 1;
  return at;
}

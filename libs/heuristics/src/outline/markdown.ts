const FENCE = /^ {0,3}(`{3,}|~{3,})/;
const HEADING = /^ {0,3}#{1,6}[ \t]+\S/;
const UNDERLINE = /^ {0,3}(?:=+|-+)$/;
const PLAIN_TEXT = /^ {0,3}[\p{L}\p{N}]/u;

/** The headings, without the comments in code blocks that look like them. */
export function outlineMarkdown(lines: readonly string[]): number[] {
  const numbers: number[] = [];
  let fence: string | undefined;
  for (const [index, line] of lines.entries()) {
    const marks = FENCE.exec(line)?.[1];
    if (fence) {
      if (marks?.startsWith(fence) && line.trim() === marks) fence = undefined;
    } else if (marks && !line.includes('`', line.indexOf(marks) + marks.length)) {
      fence = marks;
    } else if (HEADING.test(line) || isUnderlined(lines, index)) {
      numbers.push(index + 1);
    }
  }
  return numbers;
}

const isUnderlined = (lines: readonly string[], index: number) =>
  !lines[index - 1]?.trim() &&
  PLAIN_TEXT.test(lines[index] ?? '') &&
  UNDERLINE.test(lines[index + 1]?.trimEnd() ?? '');

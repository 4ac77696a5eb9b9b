const DECLARATION = new RegExp(
  String.raw`^\s{0,8}(?:(?:export|default|pub(?:\(\w+\))?|public|private|protected|internal|static|abstract|async|final)\s+){0,4}` +
    String.raw`(?:function|class|interface|enum|struct|trait|impl|type|def|defp|defmodule|fn|fun|func|module|namespace|object|sub)\b[\s*<]`,
);
const TOP_LEVEL =
  /^(?:#{1,4} \S|export |diff --git |\[[\w. "-]+\]$|[A-Za-z_][\w.-]*(?:\(\) ?\{|:)$)/;

/** The numbers of the lines that look like declarations or headings, in any language. */
export function outlineByPattern(lines: readonly string[]): number[] {
  return lines.flatMap((line, index) => {
    const start = line.slice(0, 200);
    return DECLARATION.test(start) || TOP_LEVEL.test(start) ? [index + 1] : [];
  });
}

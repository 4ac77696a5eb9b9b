const TROUBLE_WORD =
  /\b(?:errors?|fail(?:s|ed|ures?|ing)?|fatal|panic(?:ked)?|exception|traceback|warn(?:ing)?|critical|denied|refused|abort(?:ed)?|killed|timed out|segmentation fault|cannot|unable to|not found|not ok|no such|exit (?:code|status))\b/i;
const TROUBLE_MARK =
  /[a-z](?:Error|Exception)\b|\bERR(?:\b|_)|[✗✘✕✖×❌]|^[EF]\d{4} |(?:lines|characters) truncated\]/;

/** The index of the first sign of an error or warning in a line, or -1. */
export function troubleAt(line: string): number {
  const word = line.search(TROUBLE_WORD);
  return word === -1 ? line.search(TROUBLE_MARK) : word;
}

/** Whether a line may report an error, a warning, or a cut that the agent made. */
export const isTrouble = (line: string) => troubleAt(line) !== -1;

/** Characters per line. They hold 48 bits, so two different lines agree once in 2^48. */
export const PRINT_WIDTH = 8;
const PRINT_BYTES = 6;
/** Some versions of Claude Code clip longer lines, so the model may never have seen their ends. */
const MAX_LINE_LENGTH = 2000;
/** Outside the base64 alphabet, and so equal to no line's fingerprint. */
export const NEVER_MATCHES = '!'.repeat(PRINT_WIDTH);

/** One fixed-width hash per line, joined, so that a run of lines is a substring. */
export function fingerprints(lines: readonly string[]): string {
  const bytes = Buffer.allocUnsafe(lines.length * PRINT_BYTES);
  lines.forEach((line, index) => {
    let low = line.length ^ 0x011c9dc5;
    let high = line.length ^ 0x2545f491;
    for (let at = 0; at < line.length; at += 2) {
      const second = at + 1 < line.length ? line.charCodeAt(at + 1) : 0;
      const pair = line.charCodeAt(at) | (second << 16);
      low = stir(low ^ pair, 0x3e3779b1);
      high = stir((high + pair) | 0, 0x25ebca77);
    }
    bytes.writeUIntBE(stir(low, 0x32b2ae3d) >>> 8, index * PRINT_BYTES, 3);
    bytes.writeUIntBE(stir(high, 0x27d4eb2f) >>> 8, index * PRINT_BYTES + 3, 3);
  });
  return bytes.toString('base64');
}

/** The fingerprints of lines that were sent to the model. */
export function shownFingerprints(lines: readonly string[]): string {
  const prints = fingerprints(lines);
  if (lines.every((line) => line.length <= MAX_LINE_LENGTH)) return prints;
  return lines
    .map((line, at) => (line.length > MAX_LINE_LENGTH ? NEVER_MATCHES : printsAt(prints, at, 1)))
    .join('');
}

export const printsAt = (prints: string, line: number, count: number) =>
  prints.slice(line * PRINT_WIDTH, (line + count) * PRINT_WIDTH);

function stir(value: number, factor: number): number {
  const product = Math.imul(value, factor);
  return product ^ (product >>> 15);
}

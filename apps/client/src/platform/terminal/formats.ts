export const whole = (count: number) => Math.round(count).toLocaleString('en-US');

export const counted = (count: number, noun: string) =>
  `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Takes a share of 1. One that rounds to nothing has no minus sign. */
export function percent(share: number, digits = 0): string {
  return `${Number((share * 100).toFixed(digits)).toFixed(digits)}%`;
}

/** To the cent, and finer for an amount that would otherwise look like nothing. */
export function dollars(amount: number): string {
  const size = Math.round(Math.abs(amount) * 1e4) / 1e4;
  const digits = size > 0 && size < 0.01 ? 4 : 2;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return `${amount < 0 && size > 0 ? '-' : ''}$${size.toLocaleString('en-US', options)}`;
}

/** For JSON: a millionth is below any price, and above the noise of floating point. */
export function rounded(value: number): number {
  return Math.round(value * 1e6) / 1e6 || 0;
}

export function size(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** As `2026-12-21 09:15`, by this machine's clock. */
export function localTime(time: number | string): string {
  const date = new Date(time);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 16).replace('T', ' ');
}

export const localDate = (time: number | string) => localTime(time).slice(0, 10);

/** For each folder, the fewest of its last parts that tell it from the others. */
export function shortNames(folders: readonly string[]): Map<string, string> {
  const endOf = (folder: string, parts: number) =>
    folder.split(/[/\\]/).filter(Boolean).slice(-parts).join('/');
  const names = new Map<string, string>();
  let left = [...new Set(folders)];
  for (let parts = 1; parts <= 3; parts++) {
    const uses = new Map<string, number>();
    for (const end of left.map((folder) => endOf(folder, parts)))
      uses.set(end, (uses.get(end) ?? 0) + 1);
    for (const folder of left) names.set(folder, endOf(folder, parts) || folder);
    left = left.filter((folder) => uses.get(endOf(folder, parts)) !== 1);
  }
  for (const folder of left) names.set(folder, folder);
  return names;
}

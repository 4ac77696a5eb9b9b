import manifest from '../../../../package.json' with { type: 'json' };

export const VERSION: string = manifest.version;

/** Compares `major.minor.patch`. A missing or unreadable version is older than any other. */
export function isNewer(version: string, than: string | undefined): boolean {
  const numbersOf = (text = '') => /^(\d+)\.(\d+)\.(\d+)/.exec(text)?.slice(1).map(Number) ?? [-1];
  const other = numbersOf(than);
  const differences = numbersOf(version).map((number, at) => number - (other[at] ?? 0));
  return (differences.find((difference) => difference !== 0) ?? 0) > 0;
}

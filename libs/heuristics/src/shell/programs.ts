/** Words that only start another program, longest first. */
const LAUNCHERS = [
  ['npx', '--no-install'],
  ['npx', '--yes'],
  ['npx', '-y'],
  ['npm', 'exec'],
  ['pnpm', 'exec'],
  ['bundle', 'exec'],
  ['poetry', 'run'],
  ['uv', 'run'],
  ['python', '-m'],
  ['python3', '-m'],
  ['npx'],
  ['bunx'],
];

const programName = (word: string) => word.slice(word.lastIndexOf('/') + 1);

/** `./node_modules/.bin/tsc -b` and `npx tsc -b` both give `tsc -b`. */
export function unwrap(argv: readonly string[]): string[] {
  const [first, ...rest] = argv;
  if (first === undefined) return [];
  const words = [programName(first), ...rest];
  const launcher = LAUNCHERS.find((prefix) => prefix.every((word, at) => words[at] === word));
  return launcher && words.length > launcher.length ? unwrap(words.slice(launcher.length)) : words;
}

const GIT_OPTIONS_WITH_VALUE = new Set(['-C', '-c']);

/** The words of a git command from its subcommand on: `git -C x log -3` gives `log -3`. */
export function gitWords(argv: readonly string[]): string[] | undefined {
  const words = unwrap(argv);
  if (words[0] !== 'git') return undefined;
  let at = 1;
  while (words[at]?.startsWith('-')) at += GIT_OPTIONS_WITH_VALUE.has(words[at] ?? '') ? 2 : 1;
  return words.slice(at);
}

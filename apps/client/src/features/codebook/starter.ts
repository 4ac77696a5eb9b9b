import { SLOTS } from './definition.ts';

const MIN_USES = 3;
const MIN_LENGTH = 12;
const MAX_TERMS = 8;
/** A name in backticks, in camel case or of two capitalized words. Matches may overlap. */
const TERM =
  /(?<=`)(?=([\w./-]{1,80})`)|\b(?=((?:[A-Z][a-z]+){2,5}\b|(?!The )[A-Z][a-z]+ [A-Z][a-z]+\b))/g;

/** Long names that a text keeps using, each with an abbreviation that the text does not use. */
export function frequentTerms(text: string): Record<string, string> {
  const uses = new Map<string, number>();
  for (const [, quoted, named] of text.matchAll(TERM)) {
    const term = quoted ?? named ?? '';
    uses.set(term, (uses.get(term) ?? 0) + 1);
  }
  const frequent = [...uses]
    .filter(([term, count]) => count >= MIN_USES && term.length >= MIN_LENGTH)
    .sort(([a, usesOfA], [b, usesOfB]) => usesOfB * b.length - usesOfA * a.length)
    .slice(0, MAX_TERMS);

  const taken = new Set(text.toUpperCase().match(/\w+/g));
  const entries = frequent.map(([term]) => {
    const letters = term.match(/(?<![A-Za-z])[a-z]|[A-Z]/g) ?? ['T'];
    const initials = letters.slice(0, 4).join('').toUpperCase();
    let short = initials;
    for (let number = 2; taken.has(short); number++) short = `${initials}${number}`;
    taken.add(short);
    return [short, term] as const;
  });
  return Object.fromEntries(entries);
}

/** The YAML file that `init` writes. Everything that would cost tokens is commented out. */
export function starterDefinition(terms: Record<string, string>): string {
  const offered = Object.keys(terms).length > 0 ? terms : { RN: 'release notes' };
  const shorthand = Object.entries(offered).map(([short, term]) => `  # ${short}: '${term}'`);
  return `# Read by "claude-turbo codebook apply". Check it with "claude-turbo codebook validate".
version: 1

# Settings to add to CLAUDE.md, or to check there. The type is enum, text or boolean.
dimensions:
  # - name: tone
  #   type: enum
  #   values: [formal, casual]
  #   required: true
  #   value: formal

# Fields and shorthand for you to type in prompts. Defining them costs tokens in every request.
slots:
${Object.keys(SLOTS)
  .map((slot) => `  # - ${slot}`)
  .join('\n')}
shorthand:
${shorthand.join('\n')}
`;
}

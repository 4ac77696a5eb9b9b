import { qualifierIn } from './qualifiers.ts';

export interface Setting {
  key: string;
  value: string;
}

/**
 * A closed list, because grammar cannot tell "use Redis for caching" from "use const for speed",
 * where the last word is a reason.
 */
const TOPICS = `language, programming language, runtime, framework, frontend, backend, database,
  cache, caching, queue, ORM, bundler, bundling, build tool, build system, package manager,
  package management, dependency management, test framework, testing framework, test runner, tests,
  testing, unit tests, unit testing, integration tests, end-to-end tests, e2e tests, mocking, linter,
  linting, formatter, formatting, code formatting, type checker, type checking, styling, routing,
  state management, logging, validation, authentication, migrations, database migrations, hosting,
  deployment, CI, documentation, docstrings, indentation, strings, line endings, line length,
  maximum line length, default branch, main branch, branch names, commit messages, file names,
  variable names, function names, class names, constants, license, licence, shell, editor,
  time zone, Node version, Python version, Go version, Java version, error handling, HTTP requests`;

const TASKS =
  'build|test|lint|format|type-?check|install|deploy|start|run|generate|serve|benchmark|seed';
const OBJECTS =
  'tests|server|app|project|code|docs|dependencies|linter|migrations|database|types|wheel|package';

/** Words that make a phrase more than a name. */
const JOINING_WORD = new RegExp(
  `(?:^| )(?:${`a an the in on at to of for from by with as or over via per than like is are was be
  it this that these those them which who what whatever any some all each every same other you your
  we our my do will can should must`.replace(/\s+/g, '|')})(?:,? |$)`,
  'i',
);

const CODE = '`[^`\\r\\n]+`';
const WORD = `(?:${CODE}|[\\p{L}\\d.][\\p{L}\\d.+#/_-]*)`;
const NAME = `(?<value>${WORD}(?:,? ${WORD}){0,4})`;
/** A flag is a way to run something, and not the command that runs it. */
const COMMAND = `(?<value>(?!.-)${CODE})`;
const TASK = `(?<key>(?:${TASKS})(?: (?:the )?(?:all |unit |integration |e2e |dev |development )?(?:${OBJECTS}))?)`;
const SUBJECT = '(?:we|(?:this|the) (?:project|repo|repository|codebase))';
const OPENING =
  '(?:please |make sure to |be sure to |remember to |you should )?(?<always>always )?';
const MANNER = '(?:concise|brief|short|direct|friendly|formal|casual|professional|polite|precise)';
const MANNERS = `(?<value>${MANNER}(?:(?:,|,? and) ${MANNER}){0,3})`;
const LONGEST_SENTENCE = 200;

export const keyFor = (words: string) =>
  words.toLowerCase().replaceAll(' the ', ' ').replace(/[ -]/g, '_');

/** Each pattern must match a whole sentence. The key is fixed, or is the sentence's own words. */
function phrasingsFor(names: readonly string[]): [pattern: string, key?: string][] {
  const topics = [...TOPICS.split(/,\s+/), ...names].map((name) => name.replace(/[_ -]/g, '[_ -]'));
  const topic = `(?<key>${topics.join('|')})`;
  const label = `(?<key>${topics.join('|')}|${TASKS})`;
  return [
    [`(?:${OPENING}use|${SUBJECT} uses?) ${NAME} (?:for|as) (?:the |our )?${topic}`],
    [`for ${topic}, (?:we )?use ${NAME}`],
    [`(?:the|our) ${topic} (?:is|are|should be) ${NAME}`],
    [`\\*\\*${label}(?::\\*\\*|\\*\\*:) ${NAME}`],
    [`${label}: ${NAME}`],
    [`${SUBJECT} is written in ${NAME}`, 'code_language'],
    [`${OPENING}indent (?:code )?(?:with|using) ${NAME}`, 'indentation'],
    [`(?:you can )?${TASK} (?:with|using|by running) ${COMMAND}`],
    [`(?:run|use) ${COMMAND} to ${TASK}`],
    [`to ${TASK}, (?:run|use) ${COMMAND}`],
    [`you are an? ${NAME}`, 'role'],
    [`your name is ${NAME}`, 'your_name'],
    [`your tone (?:is|should be) ${MANNERS}`, 'your_tone'],
    [`${OPENING}keep (?:your )?(?:replies|responses|answers) ${MANNERS}`, 'replies'],
    [`your (?:replies|responses|answers) should be ${MANNERS}`, 'replies'],
  ];
}

export type SentenceReader = (sentence: string) => Setting | undefined;

/** `names` are the user's own dimensions, which count as topics too. */
export function sentenceReader(names: readonly string[] = []): SentenceReader {
  const phrasings = phrasingsFor(names).map(([pattern, key]) => ({
    pattern: new RegExp(`^${pattern}$`, 'iu'),
    key,
  }));
  return (sentence) => {
    if (sentence.length > LONGEST_SENTENCE || qualifierIn(sentence)) return undefined;
    const words = sentence.trim().replace(/\.$/, '');
    // Capitals are the writer's emphasis.
    if (/^(?:ALWAYS|USE|RUN|PLEASE|YOU)\b/.test(words)) return undefined;
    for (const { pattern, key } of phrasings) {
      const { value, key: topic = '', always } = pattern.exec(words)?.groups ?? {};
      if (!value || JOINING_WORD.test(value.replace(/`[^`]*`/g, 'code'))) continue;
      return { key: key ?? keyFor(topic), value: always ? `${value} (always)` : value };
    }
    return undefined;
  };
}

export const written = ({ key, value }: Setting) => `${key}=${value}`;

/** The settings at the start of a text that is already in compact form. */
export function writtenSettings(text: string): Setting[] {
  const settings = text.matchAll(
    /(\p{L}[\p{L}\p{M}\d_-]*)=((?:`[^`]*`|[^\r\n])+?)(?:[;.]\s+|\.?$|[\r\n])/guy,
  );
  return [...settings].map(([, key = '', value = '']) => ({ key: keyFor(key), value }));
}

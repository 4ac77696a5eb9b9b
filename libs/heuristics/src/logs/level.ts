/** `unknown` is a word in capitals that stands where a level would, such as one in another language. */
export type Level = 'routine' | 'high' | 'unknown';

const ROUTINE = new Set(
  `trace trc trce debug dbg dbug debu verbose vrb fine finer finest config info inf information
   notice log http ok pass passed done success i d v инфо отладка 信息 调试 情報 정보`.split(/\s+/),
);
const HIGH = new Set(
  `warn warning wrn err eror erro error fail severe crit critical crt alert emerg emergency fatal
   fata ftl panic pani w e f`.split(/\s+/),
);
/** Capitals that open a line and are no level. */
const NO_LEVEL = /^(?:GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS|UTC|GMT|[A-Z]{1,2}[SD]?T)$/;

/** A level stands within this many characters, after a time, a thread or a logger's name. */
const START_LENGTH = 80;
const MAX_WORDS_BEFORE = 3;
const WORD = /[\p{L}\p{M}]+/gu;
const FIELD = /\b(?:level|lvl|severity|levelname)"?\s*[=:]\s*"?([\p{L}\d]+)/iu;
/** glog's `E0102`, logcat's `E/Tag` and ` E Tag`, and syslog's `<3>`. */
const LETTER = /^(?:([IWEF])\d{4} |(?:[\d :.-]{12,40} )?([VDIWEF])[/ ]\w+[:(])/;
const PRIORITY = /^<(\d{1,3})>/;

/** The level that a value such as `warn` names. Pino and Bunyan count from 10, and warn at 40. */
export function levelNamed(name: string): Level {
  if (/^\d+$/.test(name)) return Number(name) >= 10 && Number(name) < 40 ? 'routine' : 'unknown';
  const word = name.toLowerCase();
  return ROUTINE.has(word) ? 'routine' : HIGH.has(word) ? 'high' : 'unknown';
}

/** The level of a log line, if it has one. */
export function levelOf(line: string): Level | undefined {
  const start = line.slice(0, START_LENGTH);
  const priority = PRIORITY.exec(start)?.[1];
  if (priority) return Number(priority) % 8 <= 4 ? 'high' : 'routine';
  const letter = LETTER.exec(start);
  const named = letter?.[1] ?? letter?.[2] ?? FIELD.exec(line.slice(0, 2 * START_LENGTH))?.[1];
  if (named) return levelNamed(named);

  let before = 0;
  for (const { 0: word, index } of start.matchAll(WORD)) {
    // A letter or two is part of a time.
    if (word.length <= 2 && !/\P{ASCII}/u.test(word)) continue;
    const level = levelNamed(word);
    const isCapitals = /^\p{Lu}+$/u.test(word);
    const isSetOff = /[[(<【]/.test(start[index - 1] ?? '') || start[index + word.length] === ':';
    if (isCapitals ? !NO_LEVEL.test(word) : isSetOff && level !== 'unknown') return level;
    if (before === 0 && level === 'routine') return level;
    if (++before > MAX_WORDS_BEFORE) break;
  }
  return undefined;
}

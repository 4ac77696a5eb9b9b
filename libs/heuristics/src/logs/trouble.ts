import { levelOf } from './level.ts';

const ENGLISH =
  /\b(?:errors?|fail(?:s|ed|ures?|ing)?|fatal|panic(?:ked)?|exception|traceback|warn(?:ing)?|critical|severe|denied|refused|rejected|invalid|corrupt(?:ed)?|abort(?:ed)?|crash(?:ed)?|killed|destroyed|timed out|unreachable|segmentation fault|cannot|could not|unable to|not found|not ok|no such|must be replaced|exit (?:code|status))\b/i;
/** Stems, since these languages inflect their words or put no space between them. */
const OTHER_LANGUAGES = new RegExp(
  [
    'fehler|fehlgeschlagen|warnung|ungültig|abgelehnt',
    'erreur|échec|échoué|avertissement',
    '\\berrore|\\berros?\\b|\\bfall(?:o|ó|id[oa]|it[oa])(?![a-z])|\\bfalh[ao]|advertencia|\\bav+iso\\b',
    '\\bfout\\b|mislukt|waarschuwing|błąd|ostrzeżenie|\\bchyba\\b|\\bhata\\b|uyarı|\\bgagal\\b|lỗi',
    'ошибк|сбой|не удалось|предупрежд|помилк|σφάλμα|خطأ|فشل|שגיאה|त्रुटि|ผิดพลาด',
    '错误|錯誤|失败|失敗|异常|異常|警告|エラー|오류|실패|경고',
  ].join('|'),
  'i',
);
const MARK =
  /[a-z](?:Error|Exception)\b|\bERR(?:\b|_)|[✗✘✕✖×❌⚠🚨]|(?:lines|characters) truncated\]/u;

/**
 * Whether a line may report an error, a warning, or a cut that the agent made. No list of words is
 * whole, so whatever drops a line must also see that it is not a rare one.
 */
export const isTrouble = (line: string) =>
  ENGLISH.test(line) || MARK.test(line) || OTHER_LANGUAGES.test(line) || levelOf(line) === 'high';

import type { Rule } from '../engine/rule.ts';
import { notice } from '../text/notice.ts';

/** Some JSON writers put a backslash before each slash. */
const IMAGE =
  /(data:image\\?\/[\w.+-]{1,40}(?:;[\w=-]{1,40}){0,3};base64,)([A-Za-z0-9+/\\]+={0,2})/g;
const OTHER_ESCAPE = /\\(?!\/)/;

export const base64ImageRule: Rule = {
  id: 'P2_base64_image',
  precedence: 90,
  overrideRisk: 0.02,

  shorten({ call, threshold }, { text }, originalPath) {
    if (call.action.kind === 'read' || !text.includes(';base64,')) return undefined;
    let images = 0;
    const shortened = text.replace(IMAGE, (whole, header: string, tail: string) => {
      const [data = ''] = tail.split(OTHER_ESCAPE, 1);
      if (data.length <= threshold) return whole;
      const where = images++ === 0 ? `. Whole result: ${originalPath}` : '';
      const placeholder = notice(`${data.length} characters of base64 left out${where}`);
      return header + placeholder + tail.slice(data.length);
    });
    return images > 0 ? shortened : undefined;
  },
};

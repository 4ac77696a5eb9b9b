import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PAGE_SIZE, pageOf } from './pages.ts';

const NOTICE = /\n\[claude-turbo: \d+ more characters\. Call again with offset (\d+)\.\]$/;

test('following the notices gives the whole text, in bounded pages of whole characters', () => {
  const run = fc
    .tuple(fc.constantFrom('a', '😀', 'a line\n', '\n'), fc.constantFrom(1, 999, 15_001))
    .map(([unit, times]) => unit.repeat(times));
  fc.assert(
    fc.property(fc.array(run, { maxLength: 4 }), (runs) => {
      const text = runs.join('');
      let joined = '';
      for (let offset = 0; !Number.isNaN(offset);) {
        const page = pageOf(text, offset);
        expect(page.length).toBeLessThan(PAGE_SIZE + 100);
        expect(page.isWellFormed()).toBe(true);
        joined += page.replace(NOTICE, '');
        offset = Number(NOTICE.exec(page)?.[1]);
      }
      expect(joined).toBe(text);
    }),
  );
});

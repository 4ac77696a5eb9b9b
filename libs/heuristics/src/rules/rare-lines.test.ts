import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';
import { runs } from '../../../../test/rig/seed.ts';

const time = (n) => `10:${10 + (n % 50)}:${10 + (n % 37)}`;
const LOGS = [
  (n) => `${time(n)} INFO stored record ${n} in ${n % 9} ms`,
  (n) => `${time(n)} Datensatz ${n} wurde gespeichert`,
  (n) => `${time(n)} 记录 ${n} 已经保存到数据库`,
  (n) => `Copied part ${n} to ${(n * 2654435761).toString(16).padStart(12, '1')}`,
  (n) => (n % 2 ? `=== RUN   TestCart${n}` : `--- PASS: TestCart${n} (0.00s)`),
];
const item = (n, note = `record ${n} is stored`) => ({ id: n, note, tags: ['a', `t${n % 3}`] });

/** The first letter of each, and how many follow it. */
const SCRIPTS = [
  [0x67, 19],
  [0x430, 31],
  [0x3b1, 16],
  [0x5d0, 26],
  [0x628, 17],
  [0x915, 30],
  [0xe01, 40],
  [0x3042, 70],
  [0x4e00, 5000],
  [0xac00, 5000],
  [0x1f400, 60],
];
const words = fc.constantFrom(...SCRIPTS).chain(([first, more]) => {
  const letter = fc.nat(more).map((offset) => String.fromCodePoint(first + offset));
  const word = fc.string({ unit: letter, minLength: 2, maxLength: 9 });
  return fc.array(word, { minLength: 1, maxLength: 5 }).map((list) => list.join(' '));
});
/** Alone, or dressed as the lines around it are. */
const dressings = fc.constantFrom(
  (text) => text,
  (text) => `${time(7)} ${text} 4711`,
  (text, usual) => `${usual} ${text}`,
  (text, usual) => usual.replace(/ \S+$/, ` ${text}`),
);

const run = (only, output) =>
  fakeAgent({
    only,
    contextTokens: () => 0,
    threshold: only === 'P3_large_result' ? 8192 : 10,
  }).bash('./job', output);

describe.each(['D1_log', 'P3_large_result'])('%s', (only) => {
  test('keeps a line of a new shape, in any script, wherever it is planted', async () => {
    let fired = 0;
    const property = fc.asyncProperty(
      fc.constantFrom(...LOGS.slice(0, only === 'D1_log' ? 5 : 4)),
      words,
      dressings,
      fc.nat(599),
      async (usual, text, dress, at) => {
        // A passing test is cut by its tool's filter, whatever its name.
        const planted = usual === LOGS[4] ? text : dress(text, usual(at));
        const result = await run(
          only,
          lines(600, (n) => (n === at + 1 ? planted : usual(n))),
        );
        expect(result.text.split('\n')).toContain(planted);
        if (result.rule) fired++;
      },
    );
    await fc.assert(property, runs(150));
    expect(fired).toBeGreaterThan(140);
  });

  test.each([
    ['one in another language', 300, (n) => `FEHLER: Konto ${n} ist gesperrt`],
    ['a few in words that it does not know', 9, (n) => `${time(n)} tietue ${n} hylätty`],
    ['many at a level that it does not know', 2, (n) => `${time(n)} VIRHE tietue ${n}`],
    ['many at a high level', 2, (n) => `${time(n)} [alert] record ${n}`],
    ['many at a level that is a number', 2, (n) => `${time(n)} level=50 stored record ${n}`],
    ['a few at a routine level', 40, (n) => `${time(n)} INFO left record ${n} out`],
  ])('keeps each record that is named by %s', async (_name, every, line) => {
    const usual = (n) => `${time(n)} level=30 stored record ${n}`;
    const all = Array.from({ length: 700 }, (_, n) => (n % every === 1 ? line(n) : usual(n)));
    const shown = (await run(only, all.join('\n'))).text.split('\n');
    expect(all.filter((text, n) => n % every === 1 && !shown.includes(text))).toEqual([]);
  });
});

test('D1 keeps a message that progress has overwritten', async () => {
  const bar = Array.from({ length: 200 }, (_, n) =>
    n === 90 ? 'osa 3/5 puuttuu' : `fetched ${n}%`,
  );
  const { text } = await run('D1_log', bar.join('\r'));
  expect(text).toMatch(/^osa 3\/5 puuttuu\rfetched 199%\n/);
});

test('P3 keeps new words wherever they are planted in one huge line', async () => {
  const property = fc.asyncProperty(words, fc.nat(1999), async (text, at) => {
    const line = Array.from({ length: 2000 }, (_, n) =>
      n === at ? text : `row=${n} state=stored`,
    );
    const result = await run('P3_large_result', line.join('; '));
    expect([result.rule, result.text.includes(text)]).toEqual(['P3_large_result', true]);
  });
  await fc.assert(property, runs(40));
});

test('D3 keeps an item or a line of a new shape, in any script, wherever it is planted', async () => {
  const plants = fc.constantFrom(
    (text) => text,
    (text) => ({ [text]: 1 }),
    (text, n) => item(n, text),
    (text, n) => ({ ...item(n), [text]: true }),
    (text, n) => ({ ...item(n), tags: [text, 't1'] }),
  );
  const forms = fc.constantFrom(
    (items) => JSON.stringify(items),
    (items) => JSON.stringify({ items }, null, 2),
    (items) =>
      items.map((each) => (typeof each === 'string' ? each : JSON.stringify(each))).join('\n'),
  );
  const property = fc.asyncProperty(
    words,
    plants,
    forms,
    fc.nat(299),
    async (text, plant, form, at) => {
      const items = Array.from({ length: 300 }, (_, n) =>
        n === at ? plant(`${text} ${text}`, n) : item(n),
      );
      const result = await run('D3_json', form(items));
      expect([result.rule, result.text.includes(`${text} ${text}`)]).toEqual(['D3_json', true]);
    },
  );
  await fc.assert(property, runs(150));
});

test('D3 keeps every item above a routine level', async () => {
  const log = lines(300, (n) => JSON.stringify({ level: n % 3 ? 30 : 50, msg: `record ${n}` }));
  const { text } = await run('D3_json', log);
  expect(text.match(/"level":50/g)).toHaveLength(100);
});

import fc from 'fast-check';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { valueIn } from '../platform/files/json5-edits.ts';
import { locatePaths } from '../platform/paths.ts';
import { codexConnector } from './codex/connector.ts';
import { openClawConnector } from './openclaw/connector.ts';

const install = { paths: locatePaths({ HOME: '/no such/h"o\\me $&' }), env: {} };
const endpoint = { port: 9847, token: 'token' };
const [codex, openClaw] = [codexConnector.config, openClawConnector.config];
const OURS = /^http:\/\/127\.0\.0\.1:9847\/claude-turbo\/install\/\w+\/agent\/codex\/v1$/;

const maybe = (...texts) => fc.constantFrom('', ...texts);
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const asSaved = (text) =>
  fc
    .tuple(text, fc.constantFrom('\n', '\r\n'), fc.boolean())
    .map(([lines, eol, isTrimmed]) => (isTrimmed ? lines.trimEnd() : lines).replaceAll('\n', eol));

const toml = joined(
  maybe('#:schema https://example.com/codex.json\n', '# openai_base_url = "https://old"\n', '\n'),
  maybe('note = """\nopenai_base_url = "https://in.a.text"\n"""\n', 'limit = 9007199254740993\n'),
  maybe('model_provider = "mine"\n', 'model_provider = "openai"\n'),
  maybe(
    `  "openai_base_url"='https://gateway/v1' # Ours.\n`,
    'openai_base_url = "https://gateway/v1"\n',
  ),
  maybe('[model_providers.other]\nbase_url = "https://other/v1"\n\n'),
  fc.constant('[model_providers.mine]\nbase_url = "https://mine/v1"\n'),
  maybe(
    '[mcp_servers]\n',
    '[mcp_servers.claude-turbo]\ncommand = "claude-turbo"\n',
    '# The end.\n',
  ),
);

test("Codex's config gets our URL for the provider in use, and comes back byte for byte", () => {
  fc.assert(
    fc.property(fc.oneof(asSaved(toml), maybe('\n', 'a = 1')), (original) => {
      const before = parse(original, { integersAsBigInt: true });
      const { text, upstream } = codex.add(original, install, endpoint);
      const urlIn = (config) =>
        config.model_provider === 'mine'
          ? config.model_providers.mine.base_url
          : config.openai_base_url;
      expect(urlIn(parse(text, { integersAsBigInt: true }))).toMatch(OURS);
      expect(upstream).toBe(urlIn(before));
      expect([codex.isIn(original), codex.isIn(text)]).toEqual([false, true]);
      expect(codex.remove(text, {})).toBe(original);
    }),
    { numRuns: 300 },
  );
});

test('what Codex or the user has added since stays', () => {
  const { text } = codex.add('a = 1', install, endpoint);
  const edited = `${text.replace('a = 1', 'a = 2')}[projects."/x"]\ntrusted = true\n`;
  expect(codex.remove(edited, {})).toBe('a = 2\n[projects."/x"]\ntrusted = true\n');
});

test.for([
  [codex, 'a = 1\nb = ', /on line 2/],
  [codex, 'model_provider = "ollama"', /"ollama", has no base_url/],
  [
    codex,
    'model_provider = "a"\nmodel_providers.a = { base_url = "https://a" }',
    /line of its own/,
  ],
  [codex, 'mcp_servers = {}', /mcp_servers/],
  [codex, 'openai_base_url = 5', /not an http/],
  [openClaw, '{\n a: }', /on line 2/],
  [openClaw, '{ plugins: [] }', /plugins is not an object/],
])('a config that cannot be edited is refused: case %#', ([edits, text, words]) => {
  expect(() => edits.add(text, install, endpoint)).toThrow(words);
});

const gap = maybe(' ', '\n  ', ' // A note.\n', '/* , */');
const objectOf = (...members) =>
  fc.tuple(gap, gap, maybe(','), ...members).map(([open, close, comma, ...all]) => {
    const present = all.filter(Boolean);
    return `{${open}${present.join(`,${open}`)}${present.length > 0 ? comma : ''}${close}}`;
  });
const member = (key, value) =>
  fc.oneof(maybe(), joined(fc.constantFrom(`${key}: `, `"${key}":`), value));
const plugins = objectOf(
  member('allow', fc.constantFrom('[]', `['a']`, '[ "a", "b", ]')),
  member('entries', objectOf(maybe('a: { enabled: false }'))),
);
const json5 = joined(gap, objectOf(maybe(`name: 'it\\'s'`), member('plugins', plugins)), gap);

test("OpenClaw's config gets the plugin, and comes back byte for byte", () => {
  fc.assert(
    fc.property(fc.oneof({ weight: 9, arbitrary: asSaved(json5) }, maybe('\n')), (original) => {
      const { text, ...notes } = openClaw.add(original, install, endpoint);
      expect(openClaw.isIn(text)).toBe(true);
      const allowed = valueIn(text, ['plugins', 'allow']) ?? [];
      expect(allowed.includes('claude-turbo')).toBe(allowed.includes('a'));
      expect(openClaw.remove(text, notes)).toBe(original);
    }),
    { numRuns: 500 },
  );
});

test('plain JSON stays plain JSON, also after OpenClaw has written it anew', () => {
  const { text, ...notes } = openClaw.add('{"plugins":{"allow":["a"]}}', install, endpoint);
  const { entries } = JSON.parse(text).plugins;
  const saved = { plugins: { allow: ['a', 'claude-turbo'], entries: { b: {}, ...entries } } };
  expect(JSON.parse(openClaw.remove(JSON.stringify(saved, null, 2), notes))).toEqual({
    plugins: { allow: ['a'], entries: { b: {} } },
  });
});

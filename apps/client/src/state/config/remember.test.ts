import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { liveSettings } from '../params/live-settings.ts';
import { loadConfig } from './config.ts';
import { updateConfig } from './edit.ts';
import { configIsKnownFaulty } from './known-fault.ts';

const GOOD = {
  port: 1234,
  profile: 'saver',
  exclude: { tools: ['Read'], paths: ['*.sql'] },
  heuristics: { H2_large_read: { enabled: false } },
};
const BROKEN = '{ "profile": "max", }';

/** A home in which each of `files` has been in use in turn. */
function after(...files: (string | object)[]) {
  const home = scratchHome();
  const use = (content: string | object) => {
    home.put(home.paths.config, content);
    return liveSettings(home.paths)();
  };
  files.forEach(use);
  return { ...home, use };
}

test.each([
  ['a trailing comma', BROKEN],
  ['a list', '[]'],
  ['a faulty profile', { ...GOOD, profile: 'of' }],
  ['a faulty port', { ...GOOD, port: '80' }],
  ['a misspelt key', { ...GOOD, exclude: undefined, excludes: GOOD.exclude }],
  ['a faulty table', { ...GOOD, exclude: ['Read'] }],
  ['a faulty list', { ...GOOD, exclude: { ...GOOD.exclude, tools: ['Read', 1, 2] } }],
  ['a misspelt list', { ...GOOD, exclude: { tools: ['Read'], path: ['*.sql'] } }],
  ['a misspelt rule', { ...GOOD, heuristics: { H2_large: { enabled: false } } }],
  ["a rule's misspelt field", { ...GOOD, heuristics: { H2_large_read: { enable: false } } }],
  ['two faults', { profle: 'off', port: 0 }],
])('after %s the last good settings hold', (_name, faulty) => {
  const { use, paths } = after(GOOD, faulty);

  expect(use(faulty)).toMatchObject({ config: GOOD, fallback: 'last-good' });
  expect(configIsKnownFaulty(paths)).toBe(true);
});

test('sound changes beside a fault apply, and are kept in their turn', () => {
  const { use } = after(GOOD);

  const beside = use({ port: 'x', profile: 'off' }).config;

  expect(beside).toMatchObject({ port: 1234, profile: 'off' });
  expect(beside.exclude).toBeUndefined();
  expect(use(BROKEN).config).toEqual(beside);
});

test.each([
  [BROKEN, 'off', 'off'],
  [{ profile: 'of' }, 'off', 'off'],
  [{ profle: 'off' }, 'off', 'off'],
  [{ profile: 'max', exclude: { paths: '*.sql' } }, 'off', 'off'],
  [{ heuristics: { H2_large_read: false } }, 'off', 'off'],
  [{ profile: 'max', keep_warm_daily_usd: '0' }, 'off', 'off'],
  [{ profile: 'max', port: '80' }, 'max', 'defaults'],
])('with no good settings, %j gives profile %s', (faulty, profile, fallback) => {
  expect(after(faulty).use(faulty)).toMatchObject({ config: { profile }, fallback });
});

test('a file that cannot be read gives the last good settings', () => {
  const { paths } = after(GOOD);
  rmSync(paths.config);
  mkdirSync(paths.config);

  expect(loadConfig(paths)).toMatchObject({ config: GOOD, fallback: 'last-good' });
});

test('a deleted file means the defaults, and its settings do not come back', () => {
  const { use, paths } = after(GOOD);
  rmSync(paths.config);

  expect(liveSettings(paths)()).toMatchObject({ config: { profile: 'standard' }, problems: [] });
  expect(use(BROKEN)).toMatchObject({ config: { port: 9847 }, fallback: 'off' });
});

test.each([
  ['damaged', '{'],
  ['from a later release', { format_version: 2, settings: GOOD }],
  ['not understood', { format_version: 1, settings: { profile: 'future' } }],
])('a copy that is %s counts as none', (_name, copy) => {
  const { use, put, paths } = after();
  put(paths.lastGoodConfig, copy);

  expect(use(BROKEN).fallback).toBe('off');
});

test('reading writes nothing, and an edit leaves a private copy', () => {
  const { put, paths } = scratchHome();
  put(paths.config, GOOD);
  loadConfig(paths);
  expect(readdirSync(paths.home)).toEqual(['config.json']);

  updateConfig(paths, { profile: 'off' });

  expect(JSON.parse(readFileSync(paths.lastGoodConfig, 'utf8'))).toEqual({
    format_version: 1,
    settings: { ...GOOD, profile: 'off' },
  });
  expect(statSync(paths.lastGoodConfig).mode & 0o077).toBe(0);
});

test("a program's own options apply over the copy, and never get into it", () => {
  const { put, paths } = scratchHome();
  const settings = liveSettings(paths, { profile: 'max' });
  put(paths.config, GOOD);
  settings();
  put(paths.config, BROKEN);

  expect(settings().config).toMatchObject({ ...GOOD, profile: 'max' });
  expect(loadConfig(paths).config).toMatchObject(GOOD);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { loadConfig } from './config.ts';
import { updateConfig } from './edit.ts';

const TEXT = '{\r\n\t"port": 1234\r\n}';

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16LE with no mark', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('a config in %s is read, and keeps its form when edited', (_name, encode) => {
  const { put, paths } = scratchHome();
  put(paths.config, encode(TEXT));

  updateConfig(paths, { telemetry_enabled: false });

  expect(loadConfig(paths)).toMatchObject({ config: { port: 1234 }, problems: [] });
  const edited = '{\r\n\t"port": 1234,\r\n\t"telemetry_enabled": false\r\n}';
  expect(readFileSync(paths.config)).toEqual(encode(edited));
});

test('a faulty setting is named, and costs only itself', () => {
  const { put, paths } = scratchHome();
  const heuristics = {
    H1_redundant_read: { threshold: 0 },
    H2_large_read: { enabled: false },
    H0: {},
  };
  put(paths.config, { port: '80', profile: 'off', heuristics });

  const { config, problems } = loadConfig(paths);

  expect(problems.map((problem) => problem.slice(paths.config.length))).toEqual([
    ': port must be a whole number from 1 to 65535.',
    ': heuristics.H1_redundant_read.threshold must be a whole number from 1 to 10.',
    ': heuristics.H0 is not a setting.',
  ]);
  expect(config).toMatchObject({ port: 9847, profile: 'off' });
  expect(config.heuristics).toEqual({ H2_large_read: { enabled: false } });
});

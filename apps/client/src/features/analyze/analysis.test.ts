import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { numberedLines, TranscriptWriter } from '../../../../../demo/transcript-writer.ts';
import { configSchema } from '../../state/config/schema.ts';
import { locatePaths } from '../../platform/paths.ts';
import { findTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import { MAX_LINE_BYTES } from '../../agents/claude-code/transcripts/lines.ts';
import { UserError } from '../../platform/user-error.ts';
import { analyze } from './analysis.ts';
import { analysisOptions } from './setup.ts';
import { textReport } from './text-report.ts';

let folder: string;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'claude-turbo-analyze-'))));
afterEach(() => rmSync(folder, { recursive: true }));

async function run(files, { path = folder, prices = {} } = {}) {
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const options = analysisOptions(
    locatePaths({ HOME: folder }),
    configSchema.parse({ prices }),
    {},
  );
  return analyze(findTranscripts(path), options);
}

/** Two requests, of $0.00375 + $0.0057 + $0.0015 each. */
const plain = new TranscriptWriter('c').prompt('Grüß 🌍').say('one').say('two').toString();
const line = (message) => `${JSON.stringify({ type: 'assistant', message })}\n`;

describe('totals', () => {
  it('count each request once, at its largest values, in any order and across files', async () => {
    const part = fc.record({
      id: fc.constantFrom('a', 'b', 'c'),
      tokens: fc.nat(9999),
      file: fc.boolean(),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(part), async (parts) => {
        const files = { 'true.jsonl': '', 'false.jsonl': '' };
        const largest = new Map();
        for (const { id, tokens, file } of parts) {
          files[`${file}.jsonl`] += line({ id, usage: { output_tokens: tokens } });
          largest.set(id, Math.max(tokens, largest.get(id) ?? 0));
        }
        const { requests, usage } = await run(files);
        expect(requests).toBe(largest.size);
        expect(usage.output_tokens).toBe([...largest.values()].reduce((a, b) => a + b, 0));
      }),
    );
  });

  it('leave out what Claude Code wrote itself', async () => {
    const synthetic = line({ id: 's', model: '<synthetic>', usage: { output_tokens: 5 } });
    expect(await run({ 'a.jsonl': plain + synthetic })).toMatchObject({
      requests: 2,
      cost_usd: 0.0219,
      unpriced_models: [],
    });
  });

  it('name an unknown model, and price it once the user has', async () => {
    const files = {
      'a.jsonl': line({ id: 'm', model: 'new\u001b[2J', usage: { input_tokens: 2e6 } }),
    };
    const unknown = await run(files);
    expect(unknown.unpriced_models).toEqual([{ model: 'new\u001b[2J', requests: 1, tokens: 2e6 }]);
    expect(textReport(unknown)).toMatch(/at an unknown cost[^]*new\?\[2J +1\n/);

    const prices = { 'new\u001b[2J': { input: 7, output: 9 } };
    expect(await run(files, { prices })).toMatchObject({ cost_usd: 14, unpriced_models: [] });
  });
});

describe('files', () => {
  it.each([
    ['a byte-order mark', `\ufeff${plain}`],
    ['CRLF', plain.replaceAll('\n', '\r\n')],
    ['counts written as text', plain.replace(/_tokens":(\d+)/g, '_tokens":"$1"')],
    ['no last line break', plain.trim()],
    ['UTF-16LE', Buffer.from(`\ufeff${plain}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${plain}`, 'utf16le').swap16()],
    ['unmarked UTF-16', Buffer.from(plain, 'utf16le')],
  ])('read the same with %s', async (_name, content) => {
    expect(await run({ 'a.jsonl': content })).toEqual(await run({ 'a.jsonl': plain }));
  });

  it('keep every whole line, wherever they are cut off', async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: plain.length }), async (length) => {
        const whole = plain.slice(0, length + 1).split('\n').length - 1;
        const cut = plain[length - 1] !== '\n' && plain[length] !== '\n';
        const { requests, files } = await run({ 'a.jsonl': plain.slice(0, length) });
        expect([requests, files.cut_off]).toEqual([Math.max(0, whole - 1), Number(cut)]);
      }),
    );
  });

  it('are skipped and counted when they are of no use', async () => {
    mkdirSync(join(folder, 'inner'));
    symlinkSync(folder, join(folder, 'inner', 'loop'));
    symlinkSync(join(folder, 'good.jsonl'), join(folder, 'twin.jsonl'));
    symlinkSync(join(folder, 'self.jsonl'), join(folder, 'self.jsonl'));
    const analysis = await run({
      'good.jsonl': `not json\n${'x'.repeat(MAX_LINE_BYTES + 1)}\n[1]\n${plain}`,
      'empty.jsonl': '\n',
      'log.jsonl': '{"type":"info","message":"started"}\n',
      'binary.jsonl': Buffer.from([0x89, 0x50, 0x0a, 0xff, 0x00]),
      'notes.txt': plain,
    });
    expect(analysis).toMatchObject({
      requests: 2,
      files: { transcripts: 1, cut_off: 0, empty: 1, foreign: 3, unreadable: 1 },
      skipped_lines: { not_json: 2, too_long: 1 },
    });
  });

  it('can be named singly, whatever they are called', async () => {
    const path = join(folder, 'notes.txt');
    expect((await run({ 'notes.txt': plain }, { path })).requests).toBe(2);
  });

  it('that do not exist are an error that names them', async () => {
    const failure = run({}, { path: join(folder, 'gone') });
    await expect(failure).rejects.toThrow(UserError);
    await expect(failure).rejects.toThrow(/gone: there is no such file or folder/);
  });
});

it('reports in 80 columns, and says once what replay cannot show', async () => {
  const lines = numberedLines(150, (n) => `line ${n} of a file that is read two times over`);
  const writer = new TranscriptWriter('c').read('/a', lines).read('/a', lines).say('done');
  const analysis = await run({ 'a.jsonl': writer.toString() });
  const replayed = analysis.profiles[1].replayed_usd;
  expect(replayed).toBeGreaterThan(0);
  expect(analysis.rules[0]).toMatchObject({
    fires: 1,
    overrides: 0,
    saved_usd: replayed,
  });

  const report = textReport(analysis);
  expect(report).toMatch(/Repeated reads skipped +1 +0 +\$0\.00\d\d\n/);
  expect(textReport(analysis, { verbose: true })).toMatch(
    /H1_redundant_read +1 +0 +\$0\.00\d\d +0% +1 +replayed/,
  );
  expect(report.match(/show\s+how\s+the\s+model\s+would\s+have\s+reacted/g)).toHaveLength(1);
  expect(report.split('\n').filter((row) => row.length > 80)).toEqual([]);
});

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeLongSample } from '../demo/long-sample.ts';

/** The folder that BENCH_TRANSCRIPTS names, or else a made-up one of about this size. */
export function transcriptFolder(sampleBytes: number): string {
  if (process.env.BENCH_TRANSCRIPTS) return process.env.BENCH_TRANSCRIPTS;
  console.log('Using made-up transcripts. Set BENCH_TRANSCRIPTS to a folder of real ones.');
  const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-sample-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  writeLongSample(folder, sampleBytes);
  return folder;
}

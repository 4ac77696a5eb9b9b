import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { findTranscripts } from '../apps/client/src/agents/claude-code/transcripts/find.ts';
import {
  noReadCounts,
  readRecords,
} from '../apps/client/src/agents/claude-code/transcripts/records.ts';
import { UserError } from '../apps/client/src/platform/user-error.ts';
import { startServer } from '../test/rig/server.ts';
import { runRounds } from './rounds.ts';
import { writeSample } from './sample.ts';

const USAGE = `Usage: npm run demo -- [PATH]
Replays the Claude Code transcripts under PATH, or a made-up sample, as a fleet
of clients against a throw-away server.`;

function sampleFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-demo-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  writeSample(folder);
  console.log('Using a made-up sample, written to give the job something to change.');
  console.log('Its figures say nothing about real savings.');
  return folder;
}

function holdsRecords(file: string): boolean {
  const [first] = readRecords(file, noReadCounts());
  return first !== undefined;
}

async function main([path, ...extra]: string[]): Promise<void> {
  if (path === '--help' || path === '-h') return console.log(USAGE);
  if (extra.length > 0) throw new UserError(USAGE);

  // npm runs scripts from the root of the project, and notes where it was called from.
  const root = path === undefined ? sampleFolder() : resolve(process.env.INIT_CWD ?? '', path);
  const files = findTranscripts(root).files.filter(holdsRecords);
  if (files.length === 0) throw new UserError(`No transcripts in ${root}.\n${USAGE}`);

  const server = await startServer();
  try {
    await runRounds(files, server);
  } finally {
    await server.stop();
  }
}

// Unlike death by a signal, an exit stops the server and removes the sample.
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  process.once(signal, () => process.exit(128 + constants.signals[signal]));
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}

// `analyze` beside a process that only parses the same JSON, and its memory at ten times the size.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Analysis } from '../apps/client/src/features/analyze/analysis.ts';
import { findTranscripts } from '../apps/client/src/agents/claude-code/transcripts/find.ts';
import { figure, median } from './measure.ts';
import { transcriptFolder } from './transcripts.ts';

const CLI = fileURLToPath(new URL('../apps/client/dist/cli.cjs', import.meta.url));
const RUNS = 3;
const COPIES = 10;
const SAMPLE_BYTES = 125e6;

const ONLY_PARSE = `
  const fs = require('node:fs');
  for (const file of JSON.parse(fs.readFileSync(0, 'utf8'))) {
    for (const line of fs.readFileSync(file, 'utf8').split('\\n')) {
      try { JSON.parse(line); } catch {}
    }
  }`;

/** Reports at exit. Only Linux tells of the outline worker, which is still running then. */
const METER = `
  const fs = require('node:fs');
  const proc = (path) => fs.existsSync('/proc/' + path) ? fs.readFileSync('/proc/' + path, 'utf8') : '';
  process.on('exit', () => {
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    const used = { cpuMs: (userCPUTime + systemCPUTime) / 1000, peakMb: maxRSS / 1024 };
    for (const pid of proc('self/task/' + process.pid + '/children').match(/\\d+/g) ?? []) {
      const [user, system] = proc(pid + '/stat').split(') ')[1].split(' ').slice(11);
      used.cpuMs += 10 * (Number(user) + Number(system));
      used.peakMb += Number(/VmHWM:\\s+(\\d+)/.exec(proc(pid + '/status'))?.[1] ?? 0) / 1024;
    }
    fs.writeSync(3, JSON.stringify(used));
  });`;

const home = mkdtempSync(join(tmpdir(), 'claude-turbo-bench-'));
const meter = join(home, 'meter.cjs');

function measure(args: string[], input = '') {
  const start = performance.now();
  const run = spawnSync(process.execPath, ['--require', meter, ...args], {
    env: { HOME: home, USERPROFILE: home },
    input,
    encoding: 'utf8',
    stdio: ['pipe', 'pipe', 'inherit', 'pipe'],
  });
  const wallMs = performance.now() - start;
  if (run.status !== 0)
    throw new Error(`A measured process ended with ${run.status ?? run.signal}.`);
  const used = JSON.parse(run.output[3] ?? '') as { cpuMs: number; peakMb: number };
  return { ...used, wallMs, stdout: run.stdout };
}

function analyzed(folder: string) {
  const run = measure([CLI, 'analyze', folder, '--json']);
  return { ...run, analysis: JSON.parse(run.stdout) as Analysis };
}

function folderWith(name: string, write: (folder: string) => void): string {
  const folder = join(home, name);
  mkdirSync(folder);
  write(folder);
  return folder;
}

/** With the same ids, the copies would be taken for resumed conversations and count once. */
function writeCopies(files: readonly string[], folder: string): void {
  files.forEach((file, at) => {
    const text = readFileSync(file, 'utf8');
    for (let copy = 0; copy < COPIES; copy++) {
      const distinct = text.replace(/"(msg|toolu|req)_/g, `"$1_${copy}`);
      writeFileSync(join(folder, `${copy}-${at}.jsonl`), distinct);
    }
  });
}

try {
  writeFileSync(meter, METER);
  const root = transcriptFolder(SAMPLE_BYTES);
  const { files } = findTranscripts(root);

  // In pairs, so that a change in the machine's load falls on both.
  const pairs = Array.from({ length: RUNS }, () => ({
    parse: measure(['-e', ONLY_PARSE], JSON.stringify(files)),
    ours: analyzed(root),
  }));
  const typical = (of: (pair: (typeof pairs)[number]) => number) => median(pairs.map(of));
  const peakMb = typical(({ ours }) => ours.peakMb);
  const requests = typical(({ ours }) => ours.analysis.requests);

  figure('Transcripts', files.reduce((sum, file) => sum + statSync(file).size, 0) / 1e6, 'MB');
  figure('Requests', requests, '', { atLeast: 1 });
  for (const [clock, key] of [
    ['wall', 'wallMs'],
    ['CPU', 'cpuMs'],
  ] as const) {
    figure(
      `Only parsing, ${clock} time`,
      typical(({ parse }) => parse[key]),
      'ms',
    );
    figure(
      `analyze, ${clock} time`,
      typical(({ ours }) => ours[key]),
      'ms',
    );
    const ratio = typical(({ parse, ours }) => ours[key] / parse[key]);
    figure(`analyze ÷ only parsing, ${clock} time`, ratio, '×', { atMost: 5 });
  }
  figure('analyze, peak memory', peakMb, 'MB', { atMost: 300 });

  const large = analyzed(folderWith('copies', (folder) => writeCopies(files, folder)));
  figure('Ten copies ÷ one, requests', large.analysis.requests / requests, '×', { atLeast: 9.9 });
  figure('Ten copies, peak memory', large.peakMb, 'MB', { atMost: 300 });
  figure('Ten copies ÷ one, peak memory', large.peakMb / peakMb, '×', { atMost: 1.5 });
} finally {
  rmSync(home, { recursive: true, force: true });
}

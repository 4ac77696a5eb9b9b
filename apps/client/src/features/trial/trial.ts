import { mkdtemp, readdir, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { messageOf } from '../../platform/user-error.ts';
import { spentOn } from './comparison.ts';
import type { Plan } from './plan.ts';
import { copyProject } from './project-copy.ts';
import { runOnce, type Arm, type Run } from './run.ts';

/** The smallest budget that is passed on to Claude Code. */
const LEAST_USD = 1e-6;

export interface Trial {
  runs: Run[];
  /** Why it ended early. */
  stopped: 'cap' | 'failure' | 'interrupted' | null;
}

export interface Watcher {
  signal: AbortSignal;
  onRun(run: Run): void;
  warn(message: string): void;
}

/**
 * On, off, off, on, and so on: each arm follows the other as often as it follows itself. Where the
 * arms share a cached prefix, the very first run pays for it, and that run has claude-turbo on.
 */
function schedule(pairs: number): { pair: number; arm: Arm }[] {
  return Array.from({ length: pairs }, (_, at) => {
    const arms: Arm[] = at % 2 === 0 ? ['on', 'off'] : ['off', 'on'];
    return arms.map((arm) => ({ pair: at + 1, arm }));
  }).flat();
}

export async function runTrial(plan: Plan, watcher: Watcher): Promise<Trial> {
  const { signal } = watcher;
  const workspace = await realpath(await mkdtemp(join(tmpdir(), 'claude-turbo-trial-')));
  const runs: Run[] = [];
  try {
    // Every run starts from this, whatever happens to the project in the meantime.
    const snapshot = join(workspace, 'snapshot');
    await copyProject(plan.root, snapshot, signal);

    for (const [at, turn] of schedule(plan.runs).entries()) {
      const budgetUsd = plan.maxUsd - spentOn(runs);
      if (budgetUsd < LEAST_USD) return { runs, stopped: 'cap' };
      // The path is in the prompt, so a folder per run keeps runs from sharing a cached conversation.
      const folder = join(workspace, String(at + 1).padStart(3, '0'));
      const copy = join(folder, 'project', basename(plan.root));
      await copyProject(snapshot, copy, signal);
      const run = await runOnce(plan, { ...turn, folder, copy, budgetUsd, signal });
      runs.push(run);
      watcher.onRun(run);

      if (signal.aborted) return { runs, stopped: 'interrupted' };
      if (run.outcome === 'capped') return { runs, stopped: 'cap' };
      // With a cost unknown the cap cannot be kept, and a run that failed for free would do so again.
      if (run.outcome === 'failed' && !run.cost_usd) return { runs, stopped: 'failure' };
      await remove(folder, watcher);
    }
    return { runs, stopped: null };
  } catch (error) {
    if (signal.aborted) return { runs, stopped: 'interrupted' };
    if (runs.length === 0) throw error;
    // The runs so far have been paid for, so they are still reported.
    watcher.warn(messageOf(error));
    return { runs, stopped: 'failure' };
  } finally {
    const traces = await foldersNamedAfter(workspace, plan);
    for (const folder of [workspace, ...traces]) await remove(folder, watcher);
  }
}

/**
 * Claude Code keeps transcripts, which `analyze` would count, and scratch files in folders that it
 * names after the working folder.
 */
async function foldersNamedAfter(workspace: string, { paths, baseline }: Plan): Promise<string[]> {
  const temporary = baseline.env.CLAUDE_CODE_TMPDIR || tmpdir();
  const scratch = join(temporary, `claude-${process.getuid?.() ?? 0}`);
  const found: string[] = [];
  for (const parent of [paths.transcripts, scratch]) {
    const names = await readdir(parent).catch(() => []);
    const ours = names.filter((name) => name.includes(`-${basename(workspace)}-`));
    found.push(...ours.map((name) => join(parent, name)));
  }
  return found;
}

async function remove(folder: string, watcher: Watcher): Promise<void> {
  await rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch((error: unknown) =>
    watcher.warn(`${folder} could not be removed: ${messageOf(error)}`),
  );
}

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';

/** How long a program gets to end its own children before it is killed. */
const GRACE_MS = 3000;

export interface ChildOptions {
  cwd: string;
  env: Env;
  signal: AbortSignal;
  /** The start of the names of the files that take its output. */
  outputPath: string;
  input?: string;
  shell?: boolean;
}

/**
 * Runs a program to its end, and then ends what it left running. Output goes to files, since a
 * process left in the background would hold a pipe open.
 */
export async function runChild(program: string, args: string[], options: ChildOptions) {
  const { cwd, signal, shell, outputPath } = options;
  signal.throwIfAborted();
  const [stdout, stderr] = [`${outputPath}.out`, `${outputPath}.err`];
  const files = [stdout, stderr].map((path) => openSync(path, 'w'));
  const child = spawn(program, args, {
    cwd,
    env: { ...options.env, PWD: cwd },
    shell,
    stdio: ['pipe', ...files],
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  for (const file of files) closeSync(file);
  child.stdin?.on('error', () => undefined).end(options.input);

  let timer: NodeJS.Timeout | undefined;
  const interrupt = () => {
    signalGroup(child, 'SIGINT');
    timer = setTimeout(() => signalGroup(child, 'SIGKILL'), GRACE_MS);
  };
  signal.addEventListener('abort', interrupt);
  try {
    await once(child, 'exit');
  } finally {
    signal.removeEventListener('abort', interrupt);
    clearTimeout(timer);
    signalGroup(child, 'SIGKILL');
  }
  return {
    code: child.exitCode,
    stdout: () => readFileSync(stdout, 'utf8'),
    stderr: () => readFileSync(stderr, 'utf8'),
  };
}

function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  if (child.pid === undefined) return;
  try {
    process.kill(-child.pid, signal);
  } catch {
    // The group has ended, or this is Windows, which has none.
    child.kill(signal);
  }
}

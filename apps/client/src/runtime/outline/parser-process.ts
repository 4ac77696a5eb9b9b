import { spawn, type ChildProcess } from 'node:child_process';
import { createRequire } from 'node:module';
import { join, parse } from 'node:path';
import { pathToFileURL } from 'node:url';
import { nodePath } from '../../platform/programs.ts';
import type { GrammarName } from './grammars.ts';
import { FROM_SOURCE, TIME_LIMIT_MS, type Answer, type Question } from './protocol.ts';

const IDLE_MS = 30_000;

function workerArguments(): string[] {
  const folder = import.meta.dirname;
  if (!FROM_SOURCE) return [join(folder, 'claude-turbo-outline.cjs')];
  const tsx = pathToFileURL(createRequire(import.meta.filename).resolve('tsx'));
  return ['--import', tsx.href, join(folder, '..', '..', 'entry', 'bin', 'outline-worker.ts')];
}

/**
 * One life of the outline worker. It is a process and not a thread, so that all of its memory goes
 * back to the system. Only an open question keeps the parent alive.
 */
export class ParserProcess {
  readonly #child: ChildProcess;
  readonly #waiting = new Map<number, (lines?: number[]) => void>();
  readonly #idleTimer: NodeJS.Timeout;
  readonly #timeLimitMs: number;
  #asked = 0;
  #ended = false;

  constructor({ timeLimitMs = TIME_LIMIT_MS, idleMs = IDLE_MS } = {}) {
    this.#timeLimitMs = timeLimitMs;
    // Optimising a grammar's huge lexer takes more time and memory than it ever gives back.
    this.#child = spawn(nodePath(), ['--liftoff-only', ...workerArguments()], {
      env: {},
      cwd: parse(import.meta.dirname).root,
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      windowsHide: true,
    });
    this.#child.on('message', ({ id, lines }: Answer) => this.#waiting.get(id)?.(lines));
    this.#child.on('error', () => this.end()).on('exit', () => this.end());
    this.#child.unref();
    this.#child.channel?.unref();
    this.#idleTimer = setTimeout(() => {
      if (this.#waiting.size === 0) this.end();
    }, idleMs).unref();
  }

  get ended(): boolean {
    return this.#ended;
  }

  ask(grammar: GrammarName, source: string): Promise<number[] | undefined> {
    const question: Question = { id: this.#asked++, grammar, source };
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.end(), this.#timeLimitMs);
      this.#waiting.set(question.id, (lines) => {
        clearTimeout(timer);
        this.#waiting.delete(question.id);
        if (!this.#ended) this.#idleTimer.refresh();
        resolve(lines);
      });
      this.#child.send(question);
    });
  }

  /** Every open question goes unanswered. */
  end(): void {
    this.#ended = true;
    clearTimeout(this.#idleTimer);
    this.#child.kill('SIGKILL');
    for (const settle of this.#waiting.values()) settle();
  }
}

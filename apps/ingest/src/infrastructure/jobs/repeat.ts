import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@nestjs/common';
import { messageOf } from '../config/startup-error.ts';

export interface Repeating {
  /** Resolves when the current run has ended. */
  stop(): Promise<void>;
}

/** Runs a task now, and again after each pause. A failure is logged once, however long it lasts. */
export function repeat(
  pauseMs: number,
  logger: Logger,
  task: (signal: AbortSignal) => Promise<void>,
): Repeating {
  const stopping = new AbortController();
  const { signal } = stopping;

  async function loop(): Promise<void> {
    let lastFailure: string | undefined;
    while (!signal.aborted) {
      const failure = await task(signal).then(() => undefined, messageOf);
      if (failure !== undefined && failure !== lastFailure && !signal.aborted) logger.warn(failure);
      lastFailure = failure;
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  }

  const ended = loop();
  return {
    stop() {
      stopping.abort();
      return ended;
    },
  };
}

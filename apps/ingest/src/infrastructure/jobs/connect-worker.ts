import type { Worker } from 'bullmq';

/**
 * Waits until a worker that was made with `autorun: false` may run, and closes it if it may not.
 * Only a worker that has connected may run, because BullMQ cannot close any other.
 */
export async function connectWorker(
  worker: Pick<Worker, 'waitUntilReady' | 'close'>,
  signal: AbortSignal,
): Promise<void> {
  try {
    await worker.waitUntilReady();
    signal.throwIfAborted();
  } catch (error) {
    await worker.close(true);
    throw error;
  }
}

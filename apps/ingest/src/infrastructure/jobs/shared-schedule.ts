import { Queue, type ConnectionOptions } from 'bullmq';

/** Earlier releases kept the jobs of every install on a Redis under this one prefix. */
export const SHARED_PREFIX = 'bull';

/**
 * Removes the schedule that an earlier release left, and hands on a job of it that is overdue.
 * Returns false while that release still has a worker, which may be another install's. Until then
 * both schedules run, but they give one moment's job the same id, so it makes one round.
 * Where Redis cannot show that the schedule is unused, it stays.
 */
export async function retireSharedSchedule(
  name: string,
  { connection }: { connection: ConnectionOptions },
  onOverdue: (jobId: string) => Promise<void>,
): Promise<boolean> {
  const shared = new Queue(name, { connection, prefix: SHARED_PREFIX, skipMetasUpdate: true });
  shared.on('error', () => undefined);
  try {
    const next = (await shared.getJobScheduler(name))?.next;
    if (next === undefined) return true;
    // Some hosted services will not list their clients. BullMQ then throws, or makes up an entry.
    const workers = await shared.getWorkers().catch(() => undefined);
    if (!workers?.every((worker) => 'addr' in worker)) return true;
    if (workers.length > 0) return false;

    if (next <= Date.now()) await onOverdue(`repeat:${name}:${next}`);
    await shared.removeJobScheduler(name);
    return true;
  } finally {
    await shared.close();
  }
}

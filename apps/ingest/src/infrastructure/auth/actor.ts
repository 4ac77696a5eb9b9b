import { AsyncLocalStorage } from 'node:async_hooks';

const storage = new AsyncLocalStorage<{ name?: string }>();
let running = 0;

/** The name of the admin on whose behalf the caller runs, if any. */
export const currentActor = (): string | undefined => storage.getStore()?.name;

export async function actingAs<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const actor: { name?: string } = { name };
  running++;
  try {
    return await storage.run(actor, work);
  } finally {
    // A timer or connection that the work opened keeps this object, and must not keep the name.
    delete actor.name;
    // Before Node 24, a storage that is enabled slows every promise, and so every report.
    if (--running === 0) storage.disable();
  }
}

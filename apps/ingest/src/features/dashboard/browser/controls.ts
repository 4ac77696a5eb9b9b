import type { AdminApi } from './admin-api.ts';

/** What a part of the page can ask of the signed-in page as a whole. */
export interface Controls {
  api: AdminApi;
  /**
   * Runs a task, unless one is running. If it resolves with a message, the page reloads its data
   * and shows the message. If it fails, the page shows why.
   */
  run(task: () => Promise<string | undefined>): void;
  /** Reloads the data, for another number of days if one is given. */
  refresh(period?: number): void;
  showOlderVersions(before: number): void;
  showOlderActions(before: number): void;
  signOut(): void;
}

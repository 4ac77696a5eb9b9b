import { readOrNothing } from '../../agents/claude-code/settings/other-settings.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import type { Conversations } from './conversations.ts';

/** A failure, such as settings that are being edited and do not parse, is not tried again at once. */
const RETRY_MS = 60_000;

/** Takes the earlier mode's entries out of the settings when no conversation needs them any more. */
export class HandOver {
  private triedAt = 0;

  constructor(
    private readonly paths: Paths,
    private readonly conversations: Conversations,
  ) {}

  async finishIfDue(): Promise<void> {
    const { paths, conversations } = this;
    if (Date.now() - this.triedAt < RETRY_MS || !conversations.allUsePlugin) return;
    if (readOrNothing(paths.install).handing_over !== true) return;
    this.triedAt = Date.now();
    try {
      const { finishHandOver } = await import('../../agents/claude-code/settings/hand-over.ts');
      await finishHandOver(paths);
      this.triedAt = 0;
    } catch (error) {
      log(paths, 'The earlier install could not be taken out of the settings', error);
    }
  }
}

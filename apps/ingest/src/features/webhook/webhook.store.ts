import { Injectable } from '@nestjs/common';
import { Database } from '../../infrastructure/database/database.ts';
import type { PublishedVersion } from '../../projections/versions.store.ts';

/** The cursor is the last params version that the webhook is done with. */
@Injectable()
export class WebhookStore {
  constructor(private readonly database: Database) {}

  /** Puts the cursor at the version in force, unless there is a cursor already. */
  async openCursor(): Promise<void> {
    const { _max } = await this.database.paramsVersion.aggregate({ _max: { version: true } });
    const data = [{ id: true, version: _max.version ?? 0 }];
    await this.database.webhookCursor.createMany({ data, skipDuplicates: true });
  }

  async dropCursor(): Promise<void> {
    await this.database.webhookCursor.deleteMany();
  }

  /** The oldest publication after the cursor. A cursor that has been deleted is opened again. */
  async next(): Promise<PublishedVersion | undefined> {
    const cursor = await this.database.webhookCursor.findFirst();
    if (!cursor) return void (await this.openCursor());
    const row = await this.database.paramsVersion.findFirst({
      where: { version: { gt: cursor.version } },
      orderBy: { version: 'asc' },
    });
    return row?.publication as PublishedVersion | undefined;
  }

  async advanceTo(version: number): Promise<void> {
    const where = { version: { lt: version } };
    await this.database.webhookCursor.updateMany({ where, data: { version } });
  }
}

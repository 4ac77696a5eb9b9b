import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { dateOf } from '../../platform/days.ts';
import { makePrivateFolder } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import type { AgentRef, EntryBody } from './entries.ts';

/** What each response really cost and what the rules did, in one JSON Lines file a day. */
export class Ledger {
  private unsaved = '';

  /** The day on which each conversation's project was last written. */
  private readonly named = new RecentMap<string>(256);

  constructor(
    private readonly paths: Paths,
    private readonly projectOf: (session: string) => string | undefined,
  ) {}

  add({ session, agent, client }: AgentRef, body: EntryBody): void {
    const time = Date.now();
    const project = this.named.get(session) === dateOf(time) ? undefined : this.projectOf(session);
    if (project !== undefined) this.named.set(session, dateOf(time));
    this.unsaved += `${JSON.stringify({ v: 1, time, session, agent, client, project, ...body })}\n`;
  }

  flush(): void {
    const lines = this.unsaved;
    if (lines === '') return;
    this.unsaved = '';
    makePrivateFolder(this.paths.ledger);
    appendFileSync(join(this.paths.ledger, `${dateOf(Date.now())}.jsonl`), lines, { mode: 0o600 });
  }
}

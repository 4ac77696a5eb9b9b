import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { dateOf } from '../../platform/days.ts';
import { makePrivateFolder } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import type { AgentRef, EntryBody } from './entries.ts';

/** What each response really cost and what the rules did, in one JSON Lines file a day. */
export class Ledger {
  private unsaved = '';

  constructor(private readonly paths: Paths) {}

  add({ session, agent, client }: AgentRef, body: EntryBody): void {
    this.unsaved += `${JSON.stringify({ v: 1, time: Date.now(), session, agent, client, ...body })}\n`;
  }

  flush(): void {
    const lines = this.unsaved;
    if (lines === '') return;
    this.unsaved = '';
    makePrivateFolder(this.paths.ledger);
    appendFileSync(join(this.paths.ledger, `${dateOf(Date.now())}.jsonl`), lines, { mode: 0o600 });
  }
}

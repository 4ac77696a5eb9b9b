import { Injectable } from '@nestjs/common';
import { EventLogStore } from '../../event-log/event-log.store.ts';
import type { Audit, AuditQuery } from './audit.schemas.ts';

/** These run to kilobytes and say nothing about the action. The event log has them. */
const BULKY_FIELDS = ['totals', 'heuristics', 'probes', 'changes', 'successions'];

@Injectable()
export class AuditService {
  constructor(private readonly eventLog: EventLogStore) {}

  async readPage({ before, limit }: AuditQuery): Promise<Audit> {
    const found = await this.eventLog.findAdminEvents(limit + 1, before);
    const events = found.slice(0, limit).map(({ id, at, type, data: { actor, ...data } }) => {
      const fields = Object.entries(data).filter(([name]) => !BULKY_FIELDS.includes(name));
      return { id, at, type, actor: actor ?? null, data: Object.fromEntries(fields) };
    });
    return { events, next: found.length > limit ? (events.at(-1)?.id ?? null) : null };
  }
}

import type {
  Fleet,
  Params,
  RuleChange,
  RuleId,
  RuleParams,
  Succession,
} from '@claude-turbo/model-params';
import { currentActor } from '../infrastructure/auth/actor.ts';
import type { TotalRows } from './carried-state.ts';
import type { ClientData } from './client-events.ts';

export * from './client-events.ts';

/**
 * The format of every event below. Stored events are never rewritten, so a change to a shape needs
 * a new version, and projections that still read the old one.
 */
export const EVENT_VERSION = 1;

export const CAUSES = ['catalogue', 'retune', 'pin', 'rollback'] as const;

export interface Publication extends Required<Params> {
  cause: (typeof CAUSES)[number];
  reason: string;
  /** What the policy decided, each with its evidence. Empty for any other cause. */
  changes: RuleChange[];
}

export interface RoundResult {
  round: number;
  /** The params version in force after the round. */
  version: number;
  changes: RuleChange[];
  frozen: boolean;
}

interface ServerData {
  params_published: Publication;
  retune_requested: { job_id: string };
  round_completed: RoundResult & {
    job_id: string;
    fleet: Fleet;
    memory: Partial<Record<RuleId, unknown>>;
  };
  rule_pinned: { rule: RuleId; params: RuleParams; reason?: string };
  rule_unpinned: { rule: RuleId };
  params_frozen: { reason?: string };
  params_unfrozen: object;
  signing_key_changed: { public_key: string; successions: Succession[] };
  client_erased: { events: number; totals: TotalRows };
  events_expired: { events: number; totals: TotalRows; before: string };
  projections_rebuilt: { events: number };
}

/** `at` is an ISO time in UTC. */
type EventsOf<Data> = {
  [Type in keyof Data]: { type: Type; at: string; data: Data[Type] };
}[keyof Data];

export type ClientEvent = EventsOf<ClientData> & { client_id: string };
/** `actor` is the name of the admin token whose request caused the event. */
export type ServerEvent = EventsOf<ServerData> & { client_id?: null; data: { actor?: string } };
export type LogEvent = ClientEvent | ServerEvent;
export type StoredEvent = LogEvent & { id: number; version: number };

export const SERVER_EVENT_TYPES = [
  'params_published',
  'retune_requested',
  'round_completed',
  'rule_pinned',
  'rule_unpinned',
  'params_frozen',
  'params_unfrozen',
  'signing_key_changed',
  'client_erased',
  'events_expired',
  'projections_rebuilt',
] as const satisfies (keyof ServerData)[];

/** What the audit log lists, along with the publication that is a rollback's only event. */
export const ADMIN_EVENT_TYPES = [
  'retune_requested',
  'rule_pinned',
  'rule_unpinned',
  'params_frozen',
  'params_unfrozen',
  'signing_key_changed',
  'client_erased',
  'projections_rebuilt',
] as const satisfies (keyof ServerData)[];

export function serverEvent<Type extends keyof ServerData>(type: Type, data: ServerData[Type]) {
  const actor = currentActor();
  return { type, at: new Date().toISOString(), data: { ...data, ...(actor && { actor }) } };
}

export function isFromClient<Event extends LogEvent>(event: Event): event is Event & ClientEvent {
  return typeof event.client_id === 'string';
}

export const DAY_MS = 86_400_000;

export const dayOf = (at: string) => at.slice(0, 10);

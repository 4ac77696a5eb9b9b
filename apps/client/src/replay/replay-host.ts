import type { ChangeQuery, EngineEvent, Host } from '@claude-turbo/heuristics';
import { promptTokens } from '@claude-turbo/billing';
import type { Heuristics } from '@claude-turbo/model-params';
import { declarationLines } from '../outline/declaration-lines.ts';
import type { RecordedRequest } from '../transcripts/events.ts';
import { RecordedWorld } from './recorded-world.ts';

/** As long as a real one, because notices name it and notices are paid for. */
const ORIGINALS = '/home/user/.claude-turbo/originals/00000000-0000-0000-0000-000000000000';

/** The engine's view of one recorded agent. It touches no file and saves nothing. */
export class ReplayHost implements Host {
  readonly heuristics: Heuristics;
  readonly world = new RecordedWorld();
  readonly originals: Host['originals'] = {
    pathFor: (callId) => `${ORIGINALS}/${callId}.txt`,
    save: () => undefined,
    callIdOf: () => undefined,
  };
  readonly declarationLines = declarationLines;
  time = 0;
  lastRequest: RecordedRequest | undefined;
  readonly #events: EngineEvent[] = [];

  constructor(heuristics: Heuristics) {
    this.heuristics = heuristics;
  }

  get model(): string | undefined {
    return this.lastRequest?.model;
  }

  now(): number {
    return this.time;
  }

  contextTokens(): number | undefined {
    return this.lastRequest && promptTokens(this.lastRequest.usage);
  }

  stillInContext(callId: string): boolean {
    return this.world.remembers(callId);
  }

  fileVersion(path: string): string | undefined {
    return this.world.fileVersion(path);
  }

  nothingChanged(query: ChangeQuery): boolean {
    return this.world.repeats(query.earlierCallId);
  }

  /** Transcripts hold no permission rules. */
  permissionsAgree(): boolean {
    return true;
  }

  record(event: EngineEvent): void {
    this.#events.push(event);
  }

  takeEvents(): EngineEvent[] {
    return this.#events.splice(0);
  }
}

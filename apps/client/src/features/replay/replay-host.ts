import type { ChangeQuery, EngineEvent, Host } from '@claude-turbo/heuristics';
import { promptTokens, type Price } from '@claude-turbo/billing';
import type { Heuristics } from '@claude-turbo/model-params';
import { claudeCodeTools } from '../../agents/claude-code/tools.ts';
import type { RecordedRequest } from '../../agents/claude-code/transcripts/events.ts';
import type { RecordedWorld } from './recorded-world.ts';

/** As long as a real one, because notices name it and notices are paid for. */
export const originalPathOf = (callId: string) =>
  `/home/user/.claude-turbo/originals/00000000-0000-0000-0000-000000000000/${callId}.txt`;

/** Transcripts hold no files, so only the calls and their results can show a change. */
const UNRECORDED = 'unrecorded';

/** The engine's view of one recorded agent. It touches no file and saves nothing. */
export class ReplayHost implements Host {
  readonly tools = claudeCodeTools;
  readonly originals: Host['originals'] = {
    pathFor: originalPathOf,
    save: () => undefined,
    callIdOf: () => undefined,
  };
  time = 0;
  oldestTurnAskedFor = Infinity;
  lastRequest: Pick<RecordedRequest, 'model' | 'usage'> | undefined;
  price: Price | undefined;
  readonly #events: EngineEvent[] = [];

  constructor(
    readonly heuristics: Heuristics,
    private readonly world: RecordedWorld,
  ) {}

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
    const turn = this.world.turnOf(callId);
    this.oldestTurnAskedFor = Math.min(this.oldestTurnAskedFor, turn ?? Infinity);
    return turn !== undefined;
  }

  declarationLines(path: string, source: string): Promise<number[] | undefined> {
    return this.world.declarationLines(path, source);
  }

  fileVersion(path: string): string | undefined {
    return this.world.fileVersion(path);
  }

  nothingChanged(query: ChangeQuery): boolean {
    return this.world.repeats(query.earlierCallId);
  }

  outsideVersion(): string {
    return UNRECORDED;
  }

  inspectProject(): string {
    return UNRECORDED;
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

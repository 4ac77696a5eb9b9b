import { asBlocks, asCount, asFields, asText } from '../../platform/json-values.ts';
import type { Reported, ResponseNotes } from '../format.ts';
import { isEmptyHeartbeat } from './heartbeat.ts';
import type {
  AppliedEdit,
  ContextReport,
  EditName,
  ReportedUsage,
  ResponseBlock,
  ResponsePart,
} from './shapes.ts';
import { recordedUsage } from './usage.ts';

type Keyword = keyof ResponsePart | ResponsePart['type'] | ResponseBlock['type'];
const KEYWORDS: Keyword[] = ['usage', 'content_block_start', 'signature_delta'];
const CLEARS_RESULTS: EditName = 'clear_tool_uses';

export class MessagesNotes implements ResponseNotes {
  readonly keywords = KEYWORDS.map((word) => `"${word}"`);
  readonly isEmptyHeartbeat = isEmptyHeartbeat;
  private model: string | undefined;
  private usage: ReportedUsage | undefined;
  private clearedTokens = 0;
  private mark: string | undefined;

  reported(): Reported {
    const { model, usage, clearedTokens, mark } = this;
    return { model, usage: usage && recordedUsage(usage), clearedTokens, mark };
  }

  /** `message_start` has the first counts, and `message_delta` those that have changed. */
  note(data: unknown): void {
    const part = asFields<ResponsePart>(data);
    const message = part?.type === 'message_start' ? asFields<ResponsePart>(part.message) : part;
    if (!message) return;
    const blocks = [message.content, message.content_block, message.delta].flat();
    for (const block of asBlocks<ResponseBlock>(blocks)) {
      this.mark = asText(block.id) || asText(block.signature) || this.mark;
    }
    const usage = asFields<ReportedUsage>(message.usage);
    if (!usage) return;
    if (typeof message.model === 'string') this.model = message.model;
    const applied = asFields<ContextReport>(message.context_management)?.applied_edits;
    for (const edit of asBlocks<AppliedEdit>(applied)) {
      if (asText(edit.type)?.startsWith(CLEARS_RESULTS))
        this.clearedTokens = asCount(edit.cleared_input_tokens) ?? 0;
    }
    const reported = Object.entries(usage).filter(([, value]) => value !== null);
    this.usage = { ...this.usage, ...Object.fromEntries(reported) };
  }
}

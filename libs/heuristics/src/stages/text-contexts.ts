import type { ToolAdapter } from '../tool-kinds.ts';
import { blocksOf, isFields, mapTexts, type Message } from './conversation.ts';
import { quoted, type Call, type TextContext } from './stage.ts';

const QUOTED_LENGTH = 60;

/** Follows a conversation from its start, to give each text its context. */
export class TextContexts {
  private readonly calls = new Map<unknown, Call>();
  private callCount = 0;
  private changedNow = new Set<string>();
  private changedBefore = new Set<string>();

  constructor(
    private readonly tools: ToolAdapter,
    private hasTools: boolean,
  ) {}

  /** Calls are counted anew, since the model no longer sees the earlier ones. */
  afterCompaction(): TextContexts {
    return new TextContexts(this.tools, this.hasTools);
  }

  /** A call, a result, or a system message that adds a tool. */
  noteTools(message: Message): void {
    this.hasTools ||= blocksOf(message.content).some(({ type }) => String(type).includes('tool'));
  }

  noteReply(message: Message): void {
    this.changedBefore = this.changedNow;
    this.changedNow = new Set();
    for (const { type, id, name, input } of blocksOf(message.content)) {
      if (type !== 'tool_use' || typeof name !== 'string' || !isFields(input)) continue;
      const subject = Object.values(input).find((value) => typeof value === 'string');
      const about = subject ? `${name} ${quoted(subject.slice(0, QUOTED_LENGTH))}` : name;
      const label = `the result of tool call ${++this.callCount} (${about})`;
      // A model that asks again often words the description anew.
      const key = JSON.stringify([name, { ...input, description: undefined }]);
      this.calls.set(id, { name, input, label, key });
    }
  }

  noteChanged({ call }: TextContext): void {
    if (call) this.changedNow.add(call.key);
  }

  /** One context for each of the message's texts. */
  of(message: Message, messageIndex: number): TextContext[] {
    const contexts: TextContext[] = [];
    mapTexts(message, (text, result) => {
      const call = result && this.calls.get(result.tool_use_id);
      contexts.push({
        messageIndex,
        kind: result ? 'tool_result' : 'prompt',
        label: call?.label ?? `message ${messageIndex + 1}`,
        call,
        tools: this.tools,
        hasTools: this.hasTools,
        isRetry: call !== undefined && this.changedBefore.has(call.key),
      });
      return text;
    });
    return contexts;
  }
}

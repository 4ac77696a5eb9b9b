import type { ApiBlock, ToolResult, Unchecked } from '@claude-turbo/heuristics';
import { asBlocks, asCount, asFields, asText } from '../../../platform/json-values.ts';
import { readBytes, withoutGutter } from '../gutter.ts';
import { isReadTool } from '../tools.ts';
import { withoutReminders } from './reminders.ts';

export type Block = Unchecked<ApiBlock>;

export interface RecordedResult extends ToolResult {
  /** Text that Claude Code put around the output. It reaches the model with or without us. */
  reminders: string;
}

const SAVED_TO_FILE = '<persisted-output>';

/**
 * Turns a `tool_result` block back into what a hook would have been given. The block is what the
 * model got, so it is the baseline. `details` is the record's `toolUseResult`, where it has one.
 */
export function recordedResult(tool: string, block: Block, details: unknown): RecordedResult {
  const blocks = asBlocks<Block>(block.content);
  const sent = blocks.flatMap((part) => asText(part.text) ?? []).join('\n');
  const failed = block.is_error === true;

  const read = isReadTool(tool) && !failed ? withoutGutter(sent) : undefined;
  if (read) {
    const file = asFields(asFields(details)?.file);
    return {
      text: read.text,
      failed,
      // Older releases padded the line numbers. Against that, even a kept line would look like a saving.
      sentBytes: readBytes(read.text, read.first),
      lines: { first: read.first, total: asCount(file?.totalLines) },
      reminders: read.reminders,
    };
  }

  const text = withoutReminders(sent);
  const fields = asFields(details);
  const partial =
    blocks.some((part) => part.type !== 'text') ||
    fields?.interrupted === true ||
    fields?.backgroundTaskId !== undefined ||
    text.startsWith(SAVED_TO_FILE);
  const reminders = sent.slice(text.length);
  return { text, failed, sentBytes: Buffer.byteLength(text), partial, reminders };
}

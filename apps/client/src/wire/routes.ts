import { messagesFormat } from './anthropic/format.ts';
import type { WireFormat } from './format.ts';
import { chatFormat, responsesFormat } from './openai/formats.ts';

const FORMATS = [messagesFormat, chatFormat, responsesFormat];

export interface Route {
  format: WireFormat;
  /** False for a request that holds a conversation and asks for no reply to it. */
  isAnswered: boolean;
}

/** Undefined for a path whose requests hold no conversation. */
export function routeOf(url: string): Route | undefined {
  const [path = ''] = url.split('?', 1);
  for (const format of FORMATS) {
    const match = format.path.exec(path);
    if (match) return { format, isAnswered: match[1] === undefined };
  }
  return undefined;
}

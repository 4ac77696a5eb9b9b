import { asBlocks, asFields, asText } from '../../platform/json-values.ts';
import type { Reported, ResponseNotes, WireFormat } from '../format.ts';
import { callsIn } from './items.ts';
import { OpenAiRequest } from './request.ts';
import type { ChatReply, Item, ResponsesReply } from './shapes.ts';
import { usageIn } from './usage.ts';

/** In both formats, the last event that has a usage says all that is needed. */
function lastWithUsage(keyword: string, read: (data: unknown) => Reported): ResponseNotes {
  let reported: Reported = {};
  return {
    keywords: [`"${keyword}"`],
    note(data) {
      const found = read(data);
      if (found.usage) reported = found;
    },
    reported: () => reported,
  };
}

function readCompletion(data: unknown): Reported {
  const reply = asFields<ChatReply>(data) ?? {};
  return { model: asText(reply.model), usage: usageIn(reply) };
}

function readResponse(data: unknown): Reported {
  const part = asFields<ResponsesReply>(data) ?? {};
  const reply = asFields<ResponsesReply>(part.response) ?? part;
  const id = asText(asFields(reply.conversation)?.id ?? reply.id);
  const calls = asBlocks<Item>(reply.output).flatMap(callsIn);
  return {
    model: asText(reply.model),
    usage: usageIn(reply),
    stored: id === undefined ? undefined : { id, calls },
  };
}

export const chatFormat: WireFormat = {
  api: 'openai',
  path: /\/chat\/completions$/,
  read: (bytes) => OpenAiRequest.read(bytes, 'messages'),
  newNotes: () => lastWithUsage('prompt_tokens', readCompletion),
};

export const responsesFormat: WireFormat = {
  api: 'openai',
  path: /\/responses(\/input_tokens|\/compact)?$/,
  read: (bytes) => OpenAiRequest.read(bytes, 'input'),
  newNotes: () => lastWithUsage('input_tokens', readResponse),
};

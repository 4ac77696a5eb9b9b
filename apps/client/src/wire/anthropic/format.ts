import type { WireFormat } from '../format.ts';
import { MessagesRequest } from './messages-request.ts';
import { MessagesNotes } from './response-notes.ts';

export const messagesFormat: WireFormat = {
  api: 'anthropic',
  path: /\/v1\/messages(\/count_tokens)?$/,
  read: (bytes) => MessagesRequest.read(bytes),
  newNotes: () => new MessagesNotes(),
};

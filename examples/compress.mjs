// Shortens a request before it is sent, and prints what each stage did.
import { compress } from 'claude-turbo';

const orders = Array.from({ length: 60 }, (_, id) => ({ id, status: 'shipped', items: 2 }));
const listing = JSON.stringify(orders, null, 2);

const lookUp = (id) => [
  { role: 'assistant', content: [{ type: 'tool_use', id, name: 'list_orders', input: { id } }] },
  { role: 'user', content: [{ type: 'tool_result', tool_use_id: id, content: listing }] },
];

const { request, report } = compress(
  {
    model: 'claude-sonnet-4-6',
    max_tokens: 1024,
    tools: [{ name: 'list_orders', input_schema: { type: 'object' } }],
    messages: [{ role: 'user', content: 'Is any order late?' }, ...lookUp('a'), ...lookUp('b')],
  },
  { preset: 'balanced' },
);

console.log(`About ${report.tokensBefore} tokens became ${report.tokensAfter}.`);
console.table(report.stages, ['name', 'changes', 'tokensBefore', 'tokensAfter']);
console.log(request.messages.at(-1).content[0].content);

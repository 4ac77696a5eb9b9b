// A stage of your own: it drops the quoted thread from each mail that a tool fetched.
import { compress } from 'claude-turbo';

const quotedMail = {
  name: 'quoted-mail',
  run(text, { tool }) {
    if (tool?.name !== 'fetch_mail') return undefined;
    const lines = text.split('\n');
    const kept = lines.filter((line) => !line.startsWith('>'));
    return [...kept, `[${lines.length - kept.length} quoted lines left out]`].join('\n');
  },
};

const mail = `Thursday works for me.\n${'> Which day suits you for the review?\n'.repeat(12)}`;

const { messages, report } = compress(
  [
    { role: 'user', content: 'When is the review?' },
    { role: 'assistant', content: [{ type: 'tool_use', id: 'a', name: 'fetch_mail', input: {} }] },
    { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'a', content: mail }] },
  ],
  { stages: [quotedMail] },
);

const [{ name, tokensBefore, tokensAfter }] = report.stages;
console.log(`${name}: about ${tokensBefore} tokens became ${tokensAfter}.`);
console.log(messages.at(-1).content[0].content);

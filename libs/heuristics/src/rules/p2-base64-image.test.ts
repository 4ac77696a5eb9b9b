import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fakeAgent } from '../../../../test/rig/fake-agent.ts';

const newAgent = () => fakeAgent({ only: 'P2_base64_image', threshold: 1024 });
const run = (text, agent = newAgent()) => agent.call('mcp__browser__snapshot', {}, { text });
const HEADER = 'data:image/png;base64,';
const image = (length) => HEADER + 'Ab+/'.repeat(length / 4);

test('each large image becomes a placeholder, and the path is given once', async () => {
  expect((await run(`<${image(2000)}> <${image(1024)}> <${image(3_000_000)}>`)).text).toBe(
    `<${HEADER}[claude-turbo: 2000 characters of base64 left out. Whole result: /originals/call1.txt]> <${image(1024)}> <${HEADER}[claude-turbo: 3000000 characters of base64 left out]>`,
  );
});

test('in JSON, escaped slashes are data and other escapes are not', async () => {
  const { text } = await run(`"${image(2000).replaceAll('/', '\\/')}\\nnext"`);
  expect(text).toMatch(/^"data:image\\\/png;base64,\[claude-turbo: 2500 .*\]\\nnext"$/);
});

test('a Read, and data that is no image, are left alone', async () => {
  const agent = newAgent();
  agent.files.set('/project/a.css', image(9000));
  expect((await agent.read('/project/a.css')).rule).toBeUndefined();
  expect((await run(image(9000).replace('image/png', 'text/plain'))).rule).toBeUndefined();
});

test('the text around an image stays exact', async () => {
  const around = fc.string({ unit: 'binary' });
  await fc.assert(
    fc.asyncProperty(around, around, async (before, after) => {
      const agent = newAgent();
      const original = `${before}${image(4000)}"${after}`;
      const { text } = await run(original, agent);
      expect(text.replace(/\[claude-turbo: [^\]]*\]/, '')).toBe(`${before}${HEADER}"${after}`);
      expect([...agent.originals.values()]).toEqual([original]);
    }),
  );
});

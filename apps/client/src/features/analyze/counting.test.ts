import { describe, expect, it } from 'vitest';
import { numberedLines, TranscriptWriter } from '../../../../../demo/transcript-writer.ts';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { findTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import { configSchema } from '../../state/config/schema.ts';
import { analyze } from './analysis.ts';
import { analysisOptions } from './setup.ts';

function run(transcripts, more = {}) {
  const { paths, put } = scratchHome();
  transcripts.forEach((text, at) => put(`.claude/projects/${at}.jsonl`, String(text)));
  const options = analysisOptions(paths, configSchema.parse({}), {});
  return analyze(findTranscripts(paths.transcripts), { ...options, ...more });
}

const oneRequest = (model, usage) =>
  Object.assign(new TranscriptWriter('c'), { model, usage }).prompt('go').say('done');

describe('the bill', () => {
  const advised = (model) =>
    oneRequest('claude-sonnet-4-6', {
      input_tokens: 20_000,
      output_tokens: 1000,
      iterations: [
        { type: 'message', input_tokens: 9000, output_tokens: 400 },
        { type: 'advisor_message', model, input_tokens: 100_000, output_tokens: 4000 },
        { type: 'message', input_tokens: 11_000, output_tokens: 600 },
      ],
    });

  it('has an advisor at its own price, once for a conversation and its copy', async () => {
    const transcript = advised('claude-opus-4-7');
    const analysis = await run([transcript, transcript]);
    expect(analysis).toMatchObject({
      requests: 1,
      cost_usd: 0.675,
      usage: { input_tokens: 120_000, output_tokens: 5000 },
    });
    expect(analysis.breakdown.by_model).toEqual([
      { name: 'claude-opus-4-7', cost_usd: 0.6 },
      { name: 'claude-sonnet-4-6', cost_usd: 0.075 },
    ]);
  });

  it('names an advisor that has no price', async () => {
    expect(await run([advised('oracle')])).toMatchObject({
      cost_usd: 0.075,
      unpriced_models: [{ model: 'oracle', requests: 1, tokens: 104_000 }],
    });
  });

  it.each([
    ['claude-opus-4-8', { speed: 'fast' }, 1],
    ['claude-opus-4-6', { speed: 'fast' }, 3],
    ['claude-opus-5', { inference_geo: 'us' }, 0.55],
    ['claude-opus-5', { speed: 'fast', inference_geo: 'us' }, 1.1],
    ['claude-opus-5', { speed: 'standard', inference_geo: 'not_available' }, 0.5],
  ])('for 100,000 tokens of %s with %j is $%d', async (model, marks, dollars) => {
    const analysis = await run([oneRequest(model, { input_tokens: 100_000, ...marks })]);
    expect(analysis.cost_usd).toBe(dollars);
  });
});

describe('equal ids', () => {
  const lines = numberedLines(150, (n) => `const value${n} = compute(${n}, 'some text');`);
  const work = (prompt, seconds = 0) =>
    new TranscriptWriter('c')
      .wait(seconds)
      .prompt(prompt)
      .read('/shop/a.ts', lines)
      .read('/shop/a.ts', lines)
      .say('done');
  const countsOf = async (...transcripts) => {
    const { requests, tool_calls: calls, rules } = await run(transcripts);
    return [requests, calls, rules.find(({ id }) => id.startsWith('H1_')).fires];
  };

  it.each([
    ['at another time', work('go', 60)],
    ['with another prompt', work('stop')],
  ])('are other requests, calls and fires in a conversation %s', async (_name, other) => {
    expect(await countsOf(work('go'), other)).toEqual([6, 4, 2]);
  });

  it('count once in a fork, which has ids of its own for the session and the records', async () => {
    const fork = String(work('go').say('more')).replace(/"c(-\d+)?"/g, '"fork$1"');
    expect(await countsOf(work('go'), fork)).toEqual([4, 2, 1]);
  });

  it("are another request in a subagent's conversation", async () => {
    const subagent = new TranscriptWriter('c', { agentId: 'a1' }).prompt('look').say('found');
    const main = new TranscriptWriter('c').prompt('go').say('done');
    expect((await run([`${main}${subagent}`])).requests).toBe(2);
  });

  it.each([
    ['req_011CXa7Hq2', 1],
    ['req_011CXb9Zt4', 2],
  ])("of the API's own kind go by the request id alone: %s", async (requestId, requests) => {
    const answer = (requestId, seconds) =>
      new TranscriptWriter('01Qm7RvK3xTzW8bNc5YdHf2p', { requestId }).wait(seconds).say('done');
    const analysis = await run([answer('req_011CXa7Hq2', 0), answer(requestId, 60)]);
    expect(analysis.requests).toBe(requests);
  });
});

it("does not take an approved plan or a task's report for something that the user typed", async () => {
  const typed = [];
  const transcript = new TranscriptWriter('c')
    .prompt('Implement the following plan:\n\n# Mend the cart')
    .add({ type: 'user', planContent: '# Next', message: { role: 'user', content: 'Do: # Next' } })
    .prompt('<task-notification>\nDone.\n</task-notification>\nFull transcript available at: /t')
    .prompt('Implement the following plan of mine');
  await run([transcript], { onPrompt: (text) => typed.push(text) });
  expect(typed).toEqual(['Implement the following plan of mine']);
});

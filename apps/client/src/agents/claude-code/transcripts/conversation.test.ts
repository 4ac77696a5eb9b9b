import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TranscriptWriter } from '../../../../../../demo/transcript-writer.ts';
import { runs } from '../../../../../../test/rig/seed.ts';
import { Conversation } from './conversation.ts';
import { recordedResult } from './recorded-result.ts';

function eventsOf(records, kind: string) {
  const conversation = new Conversation();
  return records
    .map((record) => conversation.read(record))
    .flatMap(({ agentId, events }) => events.map((event) => ({ agentId, ...event })))
    .filter((event) => event.kind === kind);
}

const talk = (name: string, common = {}) =>
  new TranscriptWriter(name, common).prompt('go').say('one').say('two');

describe('agents', () => {
  it('parts interleaved sidechains by their ancestry', () => {
    const [a, b] = ['a', 'b'].map((name) => talk(name, { isSidechain: true }).records);
    const requests = eventsOf(
      a.flatMap((record, at) => [record, b[at]]),
      'request',
    );
    expect(requests.map(({ agentId, turn }) => `${agentId} ${turn}`)).toEqual([
      'sidechain-0 1',
      'sidechain-1 1',
      'sidechain-0 2',
      'sidechain-1 2',
    ]);
  });

  it('finds a subagent inside progress records', () => {
    const parent = talk('parent');
    for (const message of talk('child').records) {
      parent.add({ type: 'progress', data: { type: 'agent_progress', agentId: 'a7', message } });
    }
    const { records } = parent.say('three');
    const agents = eventsOf(records, 'request').map(({ agentId }) => agentId);
    expect(agents).toEqual(['main', 'main', 'a7', 'a7', 'main']);
    expect(eventsOf(records, 'lost')).toEqual([]);
  });
});

describe('order', () => {
  it('pairs a result with a call that is written after it, and sees no rewind there', () => {
    const [prompt, call, result, answer] = new TranscriptWriter('c')
      .prompt('go')
      .bash('pwd', ['/shop'])
      .say('done').records;
    const records = [prompt, result, call, answer];
    expect(eventsOf(records, 'result')).toMatchObject([{ result: { text: '/shop' } }]);
    expect(eventsOf(records, 'lost')).toEqual([]);
  });

  it('never lets time run backwards', () => {
    const { records } = new TranscriptWriter('c').bash('a', []).wait(-500).bash('b', []);
    const [first, second] = eventsOf(records, 'result');
    expect(second.time).toBe(first.time);
  });
});

describe('a result', () => {
  const reminder = '<system-reminder>\nBe careful.\n</system-reminder>';

  it.each([
    ['tab', '9\ta\n10\t\tb'],
    ['arrow', `     9→a\n    10→\tb\n\n${reminder}\n`],
    ['block list', [{ type: 'text', text: `${reminder}\n9\ta\n10\t\tb` }]],
  ])('of a Read loses its gutter: %s', (_name, content) => {
    expect(recordedResult('Read', { content }, { file: { totalLines: 40 } })).toMatchObject({
      text: 'a\n\tb',
      sentBytes: 9,
      lines: { first: 9, total: 40 },
    });
  });

  it('is measured without the reminders that follow it', () => {
    const result = recordedResult('Bash', { content: `ok\n\n${reminder}\n` }, 'a string');
    expect(result).toMatchObject({ text: 'ok', sentBytes: 2, partial: false });
  });

  it.each(['<persisted-output>\nOutput too large', [{ type: 'image' }]])(
    'is partial when it is %j',
    (content) => {
      expect(recordedResult('Bash', { content }, []).partial).toBe(true);
    },
  );

  it('is all that a rule would get when Claude Code has only cut its middle', () => {
    const content = 'a\n\n... [6 lines truncated] ...\n\nz';
    expect(recordedResult('Bash', { content }, []).partial).toBe(false);
  });
});

it('reads a transcript with any one field replaced by any value', () => {
  const valid = talk('c').read('/a', ['x']).bash('ls', ['a']).toString().trim().split('\n');
  fc.assert(
    fc.property(fc.nat(200), fc.jsonValue(), (target, value) => {
      let field = 0;
      const records = valid.map((line) =>
        JSON.parse(line, (key, original) => (key !== '' && field++ === target ? value : original)),
      );
      const requests = eventsOf(records, 'request');
      expect(requests.length).toBeGreaterThanOrEqual(3);
      const counts = requests.flatMap(({ request }) => Object.values(request.usage));
      expect(counts.every((count) => Number.isInteger(count) && count >= 0)).toBe(true);
    }),
    runs(1000),
  );
});

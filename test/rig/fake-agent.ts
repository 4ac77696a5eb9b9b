import { Engine, newSessionMemory } from '@claude-turbo/heuristics';
import { defaultHeuristics, perRule } from '@claude-turbo/model-params';
import { claudeCodeTools } from '../../apps/client/src/agents/claude-code/tools.ts';

export const lines = (count, line = (n) => `this is line number ${n}, with a little more text`) =>
  Array.from({ length: count }, (_, at) => line(at + 1)).join('\n');

/**
 * Drives the engine as Claude Code would, in a world held in memory. `only` turns on that one rule,
 * at `threshold` if one is given. Memory goes through JSON after each step, as it may on disk.
 */
export function fakeAgent({
  only,
  threshold,
  weight = 1,
  rules,
  cwd = '/project',
  memory = newSessionMemory(),
  ...hostChanges
} = {}) {
  const defaults = defaultHeuristics();
  let calls = 0;
  const agent = { files: new Map(), originals: new Map(), events: [], clock: 1_000_000 };
  const host = {
    heuristics: perRule((id) => ({
      enabled: only ? [only].flat().includes(id) : defaults[id].enabled,
      weight,
      threshold: threshold ?? defaults[id].threshold,
    })),
    tools: claudeCodeTools,
    model: 'claude-opus-5-5',
    now: () => agent.clock,
    contextTokens: () => 20_000,
    stillInContext: () => true,
    fileVersion: (path) => agent.files.get(path),
    fileText: (path) => agent.files.get(path),
    nothingChanged: () => true,
    outsideVersion: () => 'same',
    inspectProject: () => 'same',
    permissionsAgree: () => true,
    originals: {
      pathFor: (id) => `/originals/${id}.txt`,
      save: (id, text) => agent.originals.set(`/originals/${id}.txt`, text),
      callIdOf: (path) => (agent.originals.has(path) ? path.slice(11, -4) : undefined),
    },
    record: (event) => agent.events.push(event),
    ...hostChanges,
  };
  const engine = (id = 'main') => {
    memory = JSON.parse(JSON.stringify(memory));
    return new Engine(memory, id, host, rules);
  };

  /** Returns the decision, the amendment, and in `text` what the model reads. A `result` that is a function is given the input that runs. */
  async function call(tool, input, result, { agentId, deliver = (text) => text } = {}) {
    const toolCall = { id: `call${++calls}`, tool, input, cwd };
    const decision = engine(agentId).beforeTool(toolCall);
    if (decision.action === 'deny') return { ...decision, text: decision.reason };
    const ran = { ...toolCall, input: decision.input ?? input };
    if (typeof result === 'function') result = await result(ran.input);
    const whole = { failed: false, sentBytes: Buffer.byteLength(result.text), ...result };
    const amendment = await engine(agentId).afterTool(ran, whole);
    const text = amendment.text ?? result.text;
    engine(agentId).delivered(toolCall.id, deliver(text));
    return { ...decision, ...amendment, text, command: ran.input.command };
  }

  return Object.assign(agent, {
    host,
    call,
    forget: () => engine().forget(),
    onUserPrompt: (prompt) => engine().onUserPrompt(prompt),
    count: (kind) => agent.events.filter((event) => event.kind === kind).length,
    bash: (command, text = '', result = {}, options = {}) =>
      call('Bash', { command }, { text, ...result }, options),
    edit: (file_path) => call('Edit', { file_path }, { text: '' }),
    write: (file_path) => call('Write', { file_path }, { text: '' }),
    read(file_path, range = {}, options = {}) {
      const all = (agent.files.get(file_path) ?? agent.originals.get(file_path)).split('\n');
      const first = range.offset ?? 1;
      const text = all.slice(first - 1, range.limit && first - 1 + range.limit).join('\n');
      const result = {
        text,
        sentBytes: host.tools.readBytes(text, first),
        lines: { first, total: all.length },
      };
      return call('Read', { file_path, ...range }, result, options);
    },
  });
}

type Json = Record<string, unknown>;

const SECONDS_PER_RECORD = 2;
const CACHE_LIFETIME_MS = 300_000;
const USAGE = {
  input_tokens: 0,
  cache_creation_input_tokens: 1000,
  cache_read_input_tokens: 19_000,
  output_tokens: 100,
};

/** Writes a made-up conversation in the format of Claude Code's transcripts. */
export class TranscriptWriter {
  readonly records: Json[] = [];
  /** The record that the next one follows. Setting it back is a rewind. */
  parent: string | null = null;
  model = 'claude-sonnet-4-5';
  usage: Json = USAGE;
  #time = Date.UTC(2026, 0, 5, 9);
  #growth: { tokens: number; step: number; cached: number; cachedAt: number } | undefined;

  /** `name` starts every id, and `common` goes into every record. */
  constructor(
    private readonly name: string,
    private readonly common: Json = {},
  ) {}

  add(record: Json): this {
    const uuid = `${this.name}-${this.records.length}`;
    this.wait(SECONDS_PER_RECORD);
    this.records.push({
      parentUuid: this.parent,
      uuid,
      sessionId: this.name,
      cwd: '/shop',
      timestamp: new Date(this.#time).toISOString(),
      ...this.common,
      ...record,
    });
    this.parent = uuid;
    return this;
  }

  wait(seconds: number): this {
    this.#time += seconds * 1000;
    return this;
  }

  /** From now on `usage` follows a five-minute cache, and a context that grows by `step` a request. */
  growFrom(tokens: number, step: number): this {
    this.#growth = { tokens, step, cached: 0, cachedAt: 0 };
    return this;
  }

  prompt(content: string): this {
    return this.add({ type: 'user', message: { role: 'user', content } });
  }

  say(text: string): this {
    return this.#respond({ type: 'text', text });
  }

  /** One request that makes a call, and the call's result. */
  call(name: string, input: Json, output: string, more: { failed?: boolean; file?: Json } = {}) {
    const id = `toolu_${this.name}_${this.records.length}`;
    this.#respond({ type: 'tool_use', id, name, input });
    const result = { type: 'tool_result', tool_use_id: id, content: output, is_error: more.failed };
    return this.add({
      type: 'user',
      message: { role: 'user', content: [result] },
      toolUseResult: more.file && { type: 'text', file: more.file },
    });
  }

  bash(command: string, output: string[], failed = false): this {
    return this.call('Bash', { command }, output.join('\n'), { failed });
  }

  read(path: string, lines: string[], range?: { offset: number; limit: number }): this {
    const { offset, limit } = range ?? { offset: 1, limit: lines.length };
    const rows = lines
      .map((line, at) => `${at + 1}\t${line}`)
      .slice(offset - 1, offset - 1 + limit);
    const file = { totalLines: lines.length };
    return this.call('Read', { file_path: path, ...range }, rows.join('\n'), { file });
  }

  edit(path: string, anchor: string): this {
    const input = { file_path: path, old_string: anchor, new_string: '' };
    return this.call('Edit', input, 'The file has been updated.');
  }

  toString(): string {
    return this.records.map((record) => `${JSON.stringify(record)}\n`).join('');
  }

  #respond(block: Json): this {
    const id = `msg_${this.name}_${this.records.length}`;
    const { model } = this;
    const usage = this.#grownUsage() ?? this.usage;
    const message = { id, role: 'assistant', model, content: [block], usage };
    return this.add({ type: 'assistant', message });
  }

  #grownUsage(): Json | undefined {
    if (!this.#growth) return undefined;
    const { tokens, step, cached, cachedAt } = this.#growth;
    const read = this.#time - cachedAt > CACHE_LIFETIME_MS ? 0 : cached;
    this.#growth = { tokens: tokens + step, step, cached: tokens, cachedAt: this.#time };
    return { ...USAGE, cache_creation_input_tokens: tokens - read, cache_read_input_tokens: read };
  }
}

export function numberedLines(count: number, line: (number: number) => string): string[] {
  return Array.from({ length: count }, (_, at) => line(at + 1));
}

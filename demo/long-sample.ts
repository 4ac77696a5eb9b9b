import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { numberedLines, TranscriptWriter } from './transcript-writer.ts';

const TASKS_PER_CONVERSATION = 60;
const TASKS_BETWEEN_BREAKS = 25;
const BREAK_SECONDS = 1200;

function source(task: number, lines: number): string[] {
  return numberedLines(lines, (n) => {
    if (n % 20 === 1) return `export function settle${task}Step${n}(order: Order) {`;
    if (n % 20 === 0) return '}';
    return `  ledger.post(order, ${task * n}); // entry ${n} of task ${task}`;
  });
}

/** A working day whose context grows past every budget, with breaks that let its cache expire. */
export function longConversation(name: string): TranscriptWriter {
  const writer = new TranscriptWriter(name).growFrom(20_000, 1200);
  for (let task = 1; task <= TASKS_PER_CONVERSATION; task++) {
    if (task % TASKS_BETWEEN_BREAKS === 0) writer.wait(BREAK_SECONDS);
    const path = `/shop/src/task${task}.ts`;
    const lines = source(task, task % 40 === 0 ? 600 : 80);
    const matches = numberedLines(12, (n) => `src/task${task}.ts:${n}:${lines[n]}`);
    writer
      .prompt(`Orders of kind ${task} are charged twice. Find out why.`)
      .bash(`grep -rn "task ${task}" src | head -20`, matches)
      .read(path, lines)
      .edit(path, lines[5] ?? '')
      .bash('npm test 2>&1 | tail -5', ['', ` Tests  ${task + 200} passed`])
      .say(`The charge was posted twice in ${path}. I removed the second one.`);
  }
  return writer;
}

export function writeLongSample(folder: string, bytes: number): void {
  for (let index = 0, written = 0; written < bytes; index++) {
    const text = longConversation(`long${index}`).toString();
    writeFileSync(join(folder, `${index}.jsonl`), text);
    written += text.length;
  }
}

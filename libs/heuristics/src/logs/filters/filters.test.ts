import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { claudeCodeTools } from '../../../../../apps/client/src/agents/claude-code/tools.ts';
import { ParsedCall } from '../../engine/parsed-call.ts';
import { linesOf } from '../../text/lines.ts';
import { applyFilters } from '../apply-filters.ts';
import { logLinesOf } from '../log-lines.ts';
import { filtersFor, mayPrintLog } from '../recognise.ts';
import { FILTERS } from './index.ts';

const names = readdirSync(import.meta.dirname)
  .filter((file) => /^(?!index)\w+\.ts$/.test(file))
  .map((file) => file.slice(0, -3));

const bash = (command) =>
  new ParsedCall({ id: 'a', tool: 'Bash', input: { command }, cwd: '/' }, claudeCodeTools);

// An example is `$ command`, then its output, with `- ` before a line that goes and two spaces
// before one that stays.
describe.each(names)('%s', async (name) => {
  const filter = (await import(/* @vite-ignore */ `${import.meta.dirname}/${name}.ts`))[name];
  const example = readFileSync(new URL(`${name}.example.txt`, import.meta.url), 'utf8');
  const [prompt, ...marked] = linesOf(example);
  const output = marked.map((line) => line.slice(2));

  test('is registered, and known by its command alone', () => {
    expect(FILTERS).toContain(filter);
    expect(mayPrintLog(bash(prompt.slice(2)))).toBe(true);
    expect(filtersFor(bash(`cd app && ${prompt.slice(2)} 2>&1 | tail -99`), [])).toContain(filter);
    expect(marked.some((line) => line.startsWith('- '))).toBe(true);
  });

  const prefixes = name === 'gh' ? [''] : ['', '[check] ', 'web:test: ', 'api-1  | ', '#7 1.25 '];
  test.each(prefixes)('cuts its example under an unknown command, with prefix "%s"', (prefix) => {
    const lines = logLinesOf(output.map((line) => prefix + line).join('\n'));
    const cuts = applyFilters(lines, filtersFor(bash('./ci.sh'), lines));
    expect(output.map((line, at) => (cuts[at] ? '- ' : '  ') + line)).toEqual(marked);
  });
});

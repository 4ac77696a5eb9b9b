import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { claudeCodeTools } from '../../../../../apps/client/src/agents/claude-code/tools.ts';
import { ParsedCall } from '../../engine/parsed-call.ts';
import { linesOf } from '../../text/lines.ts';
import { applyFilters } from '../apply-filters.ts';
import { logLinesOf, matches } from '../log-lines.ts';
import { filtersFor, mayPrintLog } from '../recognise.ts';
import { FILTERS } from './index.ts';

const PREFIXES = ['', '[check] ', 'web:test: ', 'api-1  | ', '#7 1.25 '];

const names = readdirSync(import.meta.dirname)
  .filter((file) => /^(?!index)\w+\.ts$/.test(file))
  .map((file) => file.slice(0, -3));

const bash = (command) =>
  new ParsedCall({ id: 'a', tool: 'Bash', input: { command }, cwd: '/' }, claudeCodeTools);

/**
 * An example holds real runs. Each is `# TOOL VERSION passes` or `fails`, then `$ command`, then
 * the output, with `- ` before a line that goes and two spaces before one that stays.
 */
function runsOf(name) {
  const example = readFileSync(new URL(`${name}.example.txt`, import.meta.url), 'utf8');
  return example.split(/^(?=# )/m).map((run) => {
    const [title, prompt, ...marked] = linesOf(run);
    const output = marked.map((line) => line.slice(2));
    const lines = logLinesOf(output.join('\n'));
    return { title: title.slice(2), command: prompt.slice(2), marked, output, lines };
  });
}

function mark(command, output, prefix = '') {
  const lines = logLinesOf(output.map((line) => prefix + line).join('\n'));
  const cuts = applyFilters(lines, filtersFor(bash(command), lines));
  return output.map((line, at) => (cuts[at] ? '- ' : '  ') + line);
}

describe.each(names)('%s', async (name) => {
  const filter = (await import(/* @vite-ignore */ `${import.meta.dirname}/${name}.ts`))[name];
  const runs = runsOf(name);

  test('is registered, and has a passing and a failing run of a named version', () => {
    expect(FILTERS).toContain(filter);
    const outcomes = runs.map(({ title }) => / \d+\.[\d.]+ (passes|fails)\b/.exec(title)?.[1]);
    expect(new Set(outcomes)).toEqual(new Set(['passes', 'fails']));
  });

  test('has no pattern that its runs do not confirm', () => {
    const { signature, noise, passes, headings, frames, report, warnings } = filter;
    const bounds = [report ?? [], warnings ?? []].flat().flatMap(Object.values);
    const patterns = [signature, noise, passes, headings, frames, bounds].flatMap((of) => of ?? []);
    const lines = runs.flatMap((run) => run.lines);
    expect(patterns.filter((pattern) => !lines.some((line) => matches(line, pattern)))).toEqual([]);
  });

  test.each(runs)('$title: $command', ({ command, marked, output }) => {
    expect(mayPrintLog(bash(command))).toBe(true);
    expect(filtersFor(bash(`cd app && ${command} 2>&1 | tail -99`), [])).toContain(filter);
    expect(mark(command, output)).toEqual(marked);
  });

  test.each(PREFIXES)('cuts the same under an unknown command, with prefix "%s"', (prefix) => {
    const signed = runs.filter(({ lines }) =>
      lines.some((line) => matches(line, filter.signature)),
    );
    expect(signed.some(({ marked }) => marked.some((line) => line.startsWith('- ')))).toBe(true);
    for (const { marked, output } of signed)
      expect(mark('./ci.sh', output, prefix)).toEqual(marked);
  });
});

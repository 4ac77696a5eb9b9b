import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { bash, read, write } from '../rig/stand-in-api.ts';

const config = { heuristics: { H2_large_read: { enabled: true, threshold: 300 } } };
const filler = (comment) => numberedLines(700, (n) => `${comment} Remark ${n}, of some length.`);
const entriesIn = ({ text }) => text.match(/L\d+: .*/g);

/** A pattern would find none of these lines. */
const DECLARATIONS = {
  'a.ts': 'const limit: number = 3;',
  'a.tsx': 'const App = () => <p />;',
  'a.js': 'const limit = 3;',
  'a.py': 'LIMIT = 3',
  'a.go': 'var limit = 3',
  'a.rs': 'const LIMIT: u8 = 3;',
  'A.java': 'record Point(int x) {}',
  'A.cs': 'record Point(int X);',
  'a.cpp': 'int main() { return 0; }',
};

const ALL = Object.entries(DECLARATIONS);

test.each([
  ['every grammar is shipped, and outlines a file', [], ALL],
  ['a command hook outlines a file too', ['--no-daemon'], ALL.slice(0, 1)],
])('%s', async (_name, flags, declarations) => {
  const machine = await installedMachine({ flags, config });
  const files = declarations.map(([name, line]) =>
    machine.file(name, `${filler(name.endsWith('.py') ? '#' : '//')}${line}\n`),
  );

  const results = await machine.claude([...files.map((file) => read(file)), read(files.at(-1))]);

  expect(results.pop().text).toContain('Remark 700');
  const expected = declarations.map(([, line]) => [`L701: ${line}`]);
  expect(results.map(entriesIn)).toEqual(expected);
  for (const rule of ['H2_large_read', 'D5_code']) {
    expect(await machine.countsOf(rule)).toEqual({ fires: files.length, overrides: 1 });
  }
});

test('without its grammar a file is outlined by pattern, and the next one is parsed', async () => {
  const machine = await installedMachine({ config });
  rmSync(join(machine.turboHome, 'runtime', 'tree-sitter-rust.wasm.gz'));
  const rust = machine.file('a.rs', `${filler('//')}const LIMIT: u8 = 3;\nfn main() {}\n`);
  const go = machine.file('a.go', `${filler('//')}var limit = 3\n`);

  const results = await machine.claude([read(rust), read(go)]);

  expect(results.map(entriesIn)).toEqual([['L702: fn main() {}'], ['L701: var limit = 3']]);
  expect(await machine.countsOf('D5_code')).toEqual({ fires: 1, overrides: 0 });
});

test('a Write is stopped when lines have moved out from under a read of the rest', async () => {
  const machine = await installedMachine({ config });
  const file = machine.file('a.ts', filler('//'));
  const shorten = `node -e "f='a.ts'; fs.writeFileSync(f, fs.readFileSync(f, 'utf8').slice(2000))"`;

  const [, , , stopped] = await machine.claude([
    read(file),
    bash(shorten),
    read(file, { offset: 301 }),
    write(file, 'new'),
  ]);

  expect(stopped.text).toContain('may erase lines that you have not seen');
  expect(readFileSync(file, 'utf8')).toContain('Remark 700');
});

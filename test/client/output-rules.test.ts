import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

/** An MCP server whose one tool answers with the JSON in the file that it is given. */
const MCP_SERVER = `
const fs = require('node:fs');
const inputSchema = { type: 'object', properties: { file: { type: 'string' } } };
const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'shop', version: '1' },
  }),
  'tools/list': () => ({ tools: [{ name: 'ask', description: 'Asks the shop.', inputSchema }] }),
  'tools/call': (call) => JSON.parse(fs.readFileSync(call.arguments.file, 'utf8')),
};
require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  console.log(JSON.stringify({ jsonrpc: '2.0', id, result: methods[method]?.(params) ?? {} }));
});
`;

const WAYS_IN = [
  ['the plugin', []],
  ['hooks', ['--hooks-only']],
];
const savedCopy = ({ text }) => readFileSync(/: (\/[^\]]+\.txt)\]/.exec(text)[1], 'utf8');
const textBlock = (text) => ({ type: 'text', text });

test.each(WAYS_IN)(
  'through %s, a re-read shows what changed, and searches show their best matches',
  async (_name, flags) => {
    const machine = await installedMachine({ flags });
    const file = machine.file('a.ts', numberedLines(200));
    const folder = 'source/of/a/package/that/lies/deep/in/the/tree';
    for (let n = 1; n <= 95; n++) {
      machine.file(
        `${folder}/part${n}.js`,
        `const answer = lookup(${n}, 'one of many callers');\n`,
      );
    }
    const edit = {
      file_path: file,
      old_string: 'const changed = 1;',
      new_string: 'const last = 2;',
    };

    const [, , reread, edited, ...searches] = await machine.claude([
      read(file),
      bash(`sed -i.bak '100s/.*/const changed = 1;/' a.ts`),
      read(file),
      { name: 'Edit', input: edit },
      bash('grep -rn lookup source'),
      { name: 'Grep', input: { pattern: 'answer', output_mode: 'content' } },
      { name: 'Grep', input: { pattern: 'callers' } },
      { name: 'Glob', input: { pattern: '**/*.js' } },
    ]);

    expect(reread.text).toContain('L100: const changed = 1;');
    expect(reread.text).toContain('L3-97 = lines 3-97 of the last Read');
    expect(reread.text).not.toContain('value50');
    expect(edited.isError).toBe(false);
    expect(readFileSync(file, 'utf8')).toBe(
      numberedLines(200).replace(/const value100 .*/, edit.new_string),
    );

    expect(searches).toHaveLength(4);
    for (const search of searches) {
      const lines = search.text.split('\n');
      expect(lines.filter((line) => line.includes(`${folder}/part`))).toHaveLength(40);
      expect(new Set(search.text.match(/part\d+\.js/g)).size).toBe(95);
      expect(lines.filter((line) => line.startsWith('[claude-turbo: '))).toHaveLength(2);
      expect(search.text).not.toMatch(/Found (?!95 )\d+/);
      expect(savedCopy(search).split('\n')).toHaveLength(95);
    }
    expect(await machine.countsOf('D2_diff')).toEqual({ fires: 1, overrides: 0 });
    expect(await machine.countsOf('D4_search')).toEqual({ fires: 4, overrides: 0 });
  },
);

test.each(WAYS_IN)(
  'through %s, lists, inline images and large results are cut, from Bash and from MCP',
  async (_name, flags) => {
    const machine = await installedMachine({ flags });
    const orders = Array.from({ length: 200 }, (_, id) => ({
      id,
      state: id === 77 ? 'held' : 'paid',
    }));
    const outputs = {
      list: JSON.stringify(orders, null, 2),
      image: `<img src="data:image/png;base64,${'QUJD'.repeat(2000)}"> the logo`,
      report: numberedLines(700, (n) =>
        n === 350 ? 'fatal: no disk' : `row ${n} ${'-'.repeat(32)}`,
      ),
    };
    const print = (name) => {
      machine.file(name, outputs[name]);
      return bash(`node -p "fs.readFileSync('${name}', 'utf8')"`);
    };
    const ask = (name, answer) => ({
      name: 'mcp__shop__ask',
      input: { file: machine.file(`${name}.json`, answer) },
    });
    const shop = { command: process.execPath, args: [machine.file('server.cjs', MCP_SERVER)] };
    const names = Object.keys(outputs);

    const results = await machine.claude(
      [
        ...names.map(print),
        ...names.map((name) => ask(name, { content: [textBlock(outputs[name])] })),
        ask('blocks', { content: [textBlock('Orders:'), textBlock(outputs.list)] }),
        ask('structured', { content: [textBlock(outputs.list)], structuredContent: { orders } }),
      ],
      {
        args: ['--mcp-config', machine.file('mcp.json', { mcpServers: { shop } })],
        tools: 'Bash,mcp__shop__ask',
      },
    );

    for (const [list, image, report] of [results.slice(0, 3), results.slice(3, 6)]) {
      expect(list.text.match(/(?<="id": )\d+/g)).toEqual(['0', '1', '2', '77', '198', '199']);
      expect(savedCopy(list)).toBe(outputs.list);
      expect(image.text).toMatch(/base64,\[claude-turbo: 8000 characters .*\]"> the logo$/);
      expect(report.text).toMatch(
        /^row 1 [^]*\]\nrow 347 .*\n.*\n.*\nfatal: no disk\n[^]*row 700 /,
      );
      expect(report.text).not.toContain('row 346 ');
    }
    const [blocks, structured] = results.slice(6);
    expect(blocks.text).toMatch(/^Orders:[^]*74 of 200 items left out/);
    expect(structured.text).toContain('74 of 200 items left out');
    for (const [rule, fires] of Object.entries({
      D3_json: 4,
      P2_base64_image: 2,
      P3_large_result: 2,
    })) {
      expect(await machine.countsOf(rule)).toEqual({ fires, overrides: 0 });
    }
  },
);

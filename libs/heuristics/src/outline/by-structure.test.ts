import { expect, test } from 'vitest';
import { outlineByStructure } from './by-structure.ts';

// A line that starts with `»` belongs in the outline.
test.each([
  ['a.md', '»# Title\n````sh\n# comment\n```\n# still code\n````\n\n»Setext\n---\n#tag\n»## End'],
  ['a.scss', '»@use "x";\n/* a {\n} */\n».a,\n.b {\n  top: "{";\n»  &:hover {\n  }\n}\n// c {'],
  ['a.css', '»a {\n  background: url(http://x/y.png);\n}\n»@media print {\n»  b { top: 0 }\n}'],
  [
    'a.json',
    '{\n»"a": "}\\"",\n»"list": [\n{\n»"id": 1,\n"more": 2\n}\n],\n»"b": {\n»"c": {\n»"d": {\n"e": 1\n}}}}',
  ],
  [
    'a.html',
    '»<body>\n<div>\n»<div id="a">\n»<h2>A</h2>\n»<script src="x"></script>\n<p>\n»<script>\n»function f() {\n  g("<main>");\n}\n</script>',
  ],
  ['a.vue', '»<template>\n»  <UserCard />\n  <p>\n</template>\n»<style>\n».a {\n}\n</style>'],
  ['a.svelte', '»{#each items as item}\n  <li>{item}</li>\n{/each}'],
])('%s', async (path, marked) => {
  const lines = marked.replaceAll('»', '').split('\n');
  const numbers = await outlineByStructure(path, lines, {});
  const remarked = lines.map((line, at) => (numbers.includes(at + 1) ? `»${line}` : line));
  expect(remarked.join('\n')).toBe(marked);
});

test("a component's script goes to the parser under its real line numbers", async () => {
  const asked = [];
  const host = { declarationLines: async (...question) => asked.push(question) && [3] };
  const lines = ['<p>', '<script setup lang="ts">', 'const a = 1;', '</script>'];

  expect(await outlineByStructure('a.vue', lines, host)).toEqual([2, 3]);
  expect(asked).toEqual([['a.vue.ts', '\n\nconst a = 1;\n']]);
});

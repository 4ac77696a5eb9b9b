import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandsIn } from './code-mode.ts';

test.for([
  [`text(await tools.exec_command({cmd: 'npm test'}))`, 'npm test'],
  [
    `const r = await tools.exec_command({ workdir: "/a", "cmd": "ls\\ntrue", x: 1 }); text(r.output)`,
    'ls\ntrue',
  ],
  [
    'await Promise.all([tools.exec_command({cmd:`a`}), tools.exec_command({cmd:"cat b"})])',
    'a\ncat b',
  ],
  [`text(await tools.exec_command({cmd: "grep -r tools src"}))`, 'grep -r tools src'],
  ['text(await tools.exec_command({cmd: `cat ${file}`}))', undefined],
  [`text(await tools.exec_command({cmd: 'make && ' + next}))`, undefined],
  [`for (const cmd of all) text(await tools.exec_command({cmd}))`, undefined],
  [
    `await tools.exec_command({cmd: 'make'}); text(await tools.write_stdin({session_id: 1}))`,
    undefined,
  ],
  [`await tools.exec_command({cmd: 'make'}); text(load('source'))`, undefined],
  [`await tools.exec_command({cmd: 'make'}); /* don't */ tools.read_it(); /* won't */`, undefined],
  [`text('no tool at all')`, undefined],
])('%s runs %j', ([script, commands]) => {
  expect(commandsIn(script)).toBe(commands);
});

test('any command that is written as JSON is read back', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (cmd) => {
      expect(commandsIn(`text(await tools.exec_command(${JSON.stringify({ cmd })}))`)).toBe(cmd);
    }),
  );
});

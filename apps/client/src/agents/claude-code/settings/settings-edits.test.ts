import fc from 'fast-check';
import { expect, test } from 'vitest';
import { locatePaths } from '../../../platform/paths.ts';
import { findOurHandlers, HOOK_EVENTS, hookEntries, nodeCommand } from './hook-entries.ts';
import { addOurSettings, removeOurSettings } from './settings-edits.ts';

const additions = {
  hooks: hookEntries(locatePaths({ HOME: '/home/a' }), { port: 9847, token: 'abc' }),
  values: ['A', 'C'].map((name) => ({ path: ['env', name], value: 'ours' })),
};

const group = fc.record({ hooks: fc.array(fc.record({ command: fc.string() }), { maxLength: 2 }) });
const settings = fc.record(
  {
    model: fc.jsonValue({ maxDepth: 2 }),
    hooks: fc.dictionary(
      fc.constantFrom('Stop', ...HOOK_EVENTS),
      fc.array(group, { maxLength: 2 }),
    ),
    env: fc.dictionary(fc.constantFrom('A', 'B'), fc.string()),
  },
  { requiredKeys: [] },
);
const settingsText = fc
  .tuple(settings, fc.constantFrom(0, 2, 4, '\t'), fc.constantFrom('\n', '\r\n'), fc.boolean())
  .map(([value, indent, newline, roomy]) => {
    const text = `${JSON.stringify(value, null, indent)}${roomy ? '\n' : ''}`;
    return (roomy ? text.replaceAll('[]', '[ ]') : text).replaceAll('\n', newline);
  });

test('any settings come back byte for byte', () => {
  fc.assert(
    fc.property(fc.oneof(settingsText, fc.constantFrom(null, '', ' \n', '{\n}')), (original) => {
      const { text, undo } = addOurSettings(original, additions);
      expect(findOurHandlers(JSON.parse(text))).toHaveLength(HOOK_EVENTS.length);
      expect(removeOurSettings(text, undo)).toBe(original);
    }),
  );
});

test('a value that the user changed, and a handler that they put in our group, stay', () => {
  const { text, undo } = addOurSettings(null, additions);
  const edited = JSON.parse(text);
  edited.env.A = 'changed';
  edited.hooks.PreToolUse[0].hooks.push({ command: 'mine' });
  expect(JSON.parse(removeOurSettings(JSON.stringify(edited), undo))).toEqual({
    env: { A: 'changed' },
    hooks: { PreToolUse: [{ hooks: [{ command: 'mine' }] }] },
  });
});

test('hooks of the wrong type are named', () => {
  expect(() => addOurSettings('{"hooks":{"PreToolUse":{}}}', additions)).toThrow(
    '"hooks.PreToolUse" in Claude Code\'s settings must be a list',
  );
});

test('on Windows no shell sees the paths', () => {
  const [node, script] = ['C:\\Program Files\\nodejs\\node.exe', 'C:\\Users\\A B\\wake.cjs'];
  expect(nodeCommand([script], node, 'win32')).toEqual({ command: node, args: [script] });
});

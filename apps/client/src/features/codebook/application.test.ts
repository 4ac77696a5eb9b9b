import * as fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { runs } from '../../../../../test/rig/seed.ts';
import { applyPlan, planFor, restore } from './application.ts';
import { derive } from './derive.ts';
import { projectCodebookFiles } from './instruction-files.ts';
import { frequentTerms, starterDefinition } from './starter.ts';

const SAMPLES = new URL('samples/', import.meta.url);
const TEXT = '# Rules\n\n- Use Jest for testing.\n';
const dimension = (fields) => `version: 1\ndimensions:\n  - { ${fields} }\n`;

function project(text, yaml) {
  const { root, put, paths } = scratchHome();
  const files = projectCodebookFiles(root);
  const file = files.instructions;
  if (text !== undefined) put(file, text);
  if (yaml !== undefined) put(files.definition, yaml);
  return {
    file,
    put,
    read: () => fs.readFileSync(file, 'utf8'),
    define: (content) => put(files.definition, content),
    plan: () => planFor(paths, files),
    apply: () => applyPlan(planFor(paths, files)),
    restore: (force = false) => restore(paths, file, force),
  };
}

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r')}`, 'utf16le').swap16(),
];

test.each(fs.readdirSync(SAMPLES))('%s keeps its form, and is restored exactly', async (name) => {
  const text = fs.readFileSync(new URL(name, SAMPLES), 'utf8');
  for (const encode of ENCODINGS) {
    const at = project(encode(text), dimension('name: audience, type: text, value: new staff'));
    await at.apply();
    const expected = `${derive(text).text}\n# In general\n- audience=new staff\n`;
    expect(fs.readFileSync(at.file)).toEqual(encode(expected));
    expect(at.plan().changes).toBe(false);
    await at.restore();
    expect(fs.readFileSync(at.file)).toEqual(encode(text));
  }
});

test('any text comes back byte for byte, however often it was applied', async () => {
  const at = project('', 'version: 1\nslots: [task]');
  const words = fc.string({ unit: 'grapheme' }).filter((text) => !/```|~~~|<!--|\0/.test(text));
  const text = fc.array(fc.oneof(words, fc.constantFrom(TEXT, '\r\n', '\n')));
  const property = fc.asyncProperty(text, async (parts) => {
    at.put(at.file, parts.join(''));
    await at.apply();
    await at.apply();
    await at.restore();
    expect(at.read()).toBe(parts.join(''));
  });
  await fc.assert(property, runs(20));
});

test('a changed definition replaces what the last one added, also after an edit', async () => {
  const at = project(TEXT, dimension('name: tone, type: text, value: calm'));
  await at.apply();
  at.define(dimension('name: tone, type: text, value: dry'));
  await at.apply();
  const edited = `Hello.\n\n${at.read()}`;
  at.put(at.file, edited);
  at.define('version: 1\nslots: [task]\nshorthand: { RN: release notes }');
  await at.apply();
  expect(at.read()).toBe(
    'Hello.\n\n# Rules\n\n- testing=Jest\n\n# In general\n- Prompts may have the fields task= (what to do)\n- In prompts, `RN` means release notes\n',
  );

  await at.restore();
  expect(at.read()).toBe(edited);
  await expect(at.restore()).rejects.toThrow('has been edited');
  const { edited_copy } = await at.restore(true);
  expect([at.read(), fs.readFileSync(edited_copy, 'utf8')]).toEqual([TEXT, edited]);
  await expect(at.restore()).rejects.toThrow('No codebook has been applied');
});

test('a clone of an applied project, with no backups, has nothing to change', () => {
  const yaml = `${dimension('name: Tonalité, type: text, value: "a; b. C", required: true')}slots: [scope]`;
  expect(project(project(TEXT, yaml).plan().text, yaml).plan().changes).toBe(false);
});

test('a file that was not there is removed again', async () => {
  const at = project(undefined, dimension('name: node, type: text, value: 20.10'));
  await at.apply();
  expect(at.read()).toBe('# In general\n- node=20.10\n');
  await at.restore();
  expect(fs.existsSync(at.file)).toBe(false);
});

test('an edit during the question, or a changed backup, stops the write', async () => {
  const at = project(TEXT);
  const plan = at.plan();
  at.put(at.file, `${TEXT}- More.\n`);
  await expect(applyPlan(plan)).rejects.toThrow('changed after');
  at.put(await at.apply(), 'something else');
  await expect(at.restore(true)).rejects.toThrow('missing or changed');
  expect(at.read()).toBe('# Rules\n\n- testing=Jest\n- More.\n');
});

test('the name of a dimension becomes a topic, whose value the instructions may give', () => {
  const yaml = dimension('name: cloud_region, type: enum, values: [eu, us], required: yes');
  const { text, dimensions } = project('Our cloud region is EU.', yaml).plan();
  expect(text).toBe('cloud_region=EU');
  expect(dimensions).toEqual([{ name: 'cloud_region', value: 'EU', source: 'instructions' }]);
});

test('the starter file offers frequent terms, and adds nothing until they are chosen', () => {
  const text = 'The Berth Planner is BP. Ask Berth Planner. Test Berth Planner. Harbour Master.';
  const starter = starterDefinition(frequentTerms(text));
  expect(project(text, starter).plan().added).toBe('');
  const { added } = project(text, starter.replaceAll('  # ', '  ')).plan();
  expect(added).toMatch(/tone=formal\n.*task=.*target=.*\n.*`BP2` means Berth Planner\n$/);
});

test.each([
  ['', 'line 1: version must be 1'],
  ['version: 2', 'needs a newer claude-turbo'],
  ['- a', 'the file must hold keys and values'],
  ['version: 1\nslot: [task]', 'line 2: slot is not a known key'],
  ['version: 1\nslots: [task', 'is not valid YAML'],
  ['version: 1\nslots: [goal]', 'line 2: slots must be one of task,'],
  ['version: 1\nshorthand:\n  a: "x\\ny"', 'line 3: a must be one line'],
  [dimension('name: a, type: number'), 'line 3: type must be enum, text or boolean'],
  [dimension('name: a, type: enum'), 'values must be given for an enum'],
  [dimension('name: a, type: enum, values: [x], value: y'), 'value must be one of x'],
  [dimension('name: a, type: boolean, value: maybe'), 'value must be true or false'],
  [dimension('name: a, type: text, required: true'), 'a is required'],
  [dimension('name: testing, type: text, value: Vitest'), 'line 3 has testing=Jest, but'],
  [dimension('name: testing, type: enum, values: [Mocha]'), 'testing must be one of Mocha'],
])('the definition %j is refused', (yaml, message) => {
  expect(project(TEXT, yaml).plan).toThrow(message);
});

test.each([
  ['```\ncode', 'line 1 opens a code block'],
  [Buffer.from('café au lait', 'latin1'), 'not valid UTF-8'],
  ['x'.repeat(300_000), 'larger than 256 KB'],
])('instruction file %# is refused', (text, message) => {
  expect(project(text, 'version: 1\nslots: [task]').plan).toThrow(message);
});

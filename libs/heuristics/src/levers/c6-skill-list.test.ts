import { expect, test } from 'vitest';
import { testLever } from '../../../../test/rig/lever-tester.ts';
import { skillList } from './c6-skill-list.ts';

const skills = ['deploy', 'review'];
const past = (count, used = []) =>
  Array(count).fill({ offered: ['skill deploy', 'skill review'], used });

test.each([
  ['no history', [], {}, []],
  ['four conversations', past(4), {}, []],
  ['five conversations', past(5), {}, skills],
  ['one call in fifty', [...past(49), ...past(1, ['skill review'])], {}, ['deploy']],
  ['a call of a tool of that name', past(5, ['review']), {}, skills],
  ['the lever off', past(5), { enabled: false }, []],
])('with %s', (_name, history, params, shortened) => {
  const tell = testLever(skillList, { threshold: 5, ...params });
  const [action] = tell({ kind: 'skills-listed', skills, history }, 'shorten-skills');
  expect(action?.skills ?? []).toEqual(shortened);
});

test('a call of a shortened skill is the override, once, and every call is noted', () => {
  const tell = testLever(skillList);
  const call = (skill) => tell({ kind: 'skill-called', skill }).map(({ kind }) => kind);
  expect(tell({ kind: 'skills-shortened', skills: ['deploy'] }, 'fire')).toHaveLength(1);
  expect([call('review'), call('deploy'), call('deploy')]).toEqual([
    ['note-tool-use'],
    ['note-tool-use', 'override'],
    ['note-tool-use'],
  ]);
});

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { giveHistory, NO_DEFERRAL } from '../rig/cache-work.ts';
import { asDirect } from '../rig/company-network.ts';
import { pastConversations } from '../rig/lever-tester.ts';
import { defers, reading, runOnAndOff, workOnAndOff } from '../rig/lever-work.ts';
import { newMachine } from '../rig/machine.ts';
import { sharedPrefixOf } from '../rig/prompt-cache.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const machineWith = sharedMachines();
const listingOf = ({ prompt }) =>
  prompt.find(({ text }) => text.includes('skills are available')).text;

test('C2 keeps the shared prefix until it is worth giving up, and stats shows the loss where it was not', async () => {
  const stranger = await newMachine();
  const env = await asDirect(stranger);
  await stranger.claude([], { env });
  const work = (machine) => {
    machine.api.sharedPrefixes.add(sharedPrefixOf(stranger.api.requests[0].prompt));
    return machine.claude([bash('true'), bash('true')], { env });
  };
  const newcomer = await machineWith();
  await work(newcomer);
  expect(newcomer.api.requests[0].usage.cache_read_input_tokens).toBeGreaterThan(14_000);

  const talk = newcomer.converse({ env });
  giveHistory(newcomer, []);
  await talk.say([], '/context');
  await talk.say();
  await talk.end();
  expect(defers('Workflow')(newcomer.api.requests.at(-1))).toBe(false);

  const regular = await machineWith();
  giveHistory(regular, pastConversations(5, { requests: 200 }));
  const { on, difference } = await workOnAndOff(regular, work);
  expect(defers('Workflow')(on.api.requests[0])).toBe(true);
  expect(difference).toBeLessThan(-0.02);
});

test.each([
  ['in the foreground, which is offered two of its tools', false],
  ['in the background, which is offered none', true],
])('stats prints the true saving of C2 with a subagent %s', async (_name, run_in_background) => {
  const input = { description: 'Look', prompt: 'Look.', subagent_type: 'Explore' };
  await runOnAndOff(await machineWith(), (machine) => {
    machine.api.subagentScript = Array(5).fill(bash('true'));
    const wait = run_in_background ? [bash('sleep 3')] : [];
    return [{ name: 'Agent', input: { ...input, run_in_background } }, ...wait];
  });
});

async function machineOnSaver() {
  const heuristics = { ...NO_DEFERRAL, C6_skill_list: { enabled: true, threshold: 1 } };
  const machine = await machineWith({ config: { heuristics } });
  const skill = (name) =>
    `---\nname: ${name}\ndescription: Does ${name}. ${'At length. '.repeat(30)}\n---\nGo.`;
  for (const name of ['often', 'never'])
    machine.file(`.claude/skills/${name}/SKILL.md`, skill(name));
  return machine;
}

test('C6 shortens the skills that this user never calls, and a call of one is the override', async () => {
  const machine = await machineOnSaver();
  const call = (skill) => ({ name: 'Skill', input: { skill } });
  const tools = 'Skill';
  await machine.claude([call('often')], { tools });
  const whole = listingOf(machine.api.requests[0]);
  await machine.claude([], { args: ['--continue'] });
  expectAppendOnly(machine.api.requests.splice(0));

  const original = () => read(/whole list: (\S+)\]/.exec(listingOf(machine.api.requests[0]))[1]);
  const [fetched, called] = await machine.claude([original, call('never')], { tools });

  const short = listingOf(machine.api.requests[0]);
  expect(short).toMatch(/- never: Does never\.\\n/);
  expect(short).toContain('- often: Does often. At length.');
  expect(short.length / whole.length).toBeLessThan(0.6);
  expect([fetched.isError, called.isError]).toEqual([false, false]);
  expect(fetched.text).toContain('- never: Does never. At length.');
  expect(await machine.countsOf('C6_skill_list')).toEqual({ fires: 1, overrides: 1 });

  await machine.turbo('uninstall');
  await machine.claude([], { args: ['--continue'] });
  expectAppendOnly(machine.api.requests);
});

test("stats prints the true saving of C6, and analyze finds it in the other run's transcripts", async () => {
  const on = await machineWith({
    config: { heuristics: { ...NO_DEFERRAL, C6_skill_list: { enabled: true, threshold: 1 } } },
  });
  const earlier = await newMachine();
  await earlier.claude([]);
  const projects = (machine) => join(machine.home, '.claude/projects');
  await on.sh(`mkdir -p '${projects(on)}' && cp -r '${projects(earlier)}'/* '${projects(on)}'`);
  await on.turbo('install');

  const { off, difference } = await runOnAndOff(on, (machine) => reading(machine, 0, 2));

  await on.sh(`cp -r '${projects(off)}'/* '${projects(earlier)}'`);
  const { saved_usd } = await on.turbo('analyze', projects(earlier), '--json');
  expect(saved_usd / difference).toBeCloseTo(1, 1);
});

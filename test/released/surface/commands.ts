import { machineOf } from '../client/machine-of.ts';

/** Every command, flag and listed choice in the help, such as `stats --by` and `stats --by=day`. */
export async function commandsAndFlags(build) {
  return namesUnder(await machineOf(build), []);
}

async function namesUnder(machine, command) {
  const help = await machine.turbo(...command, '--help');
  // An indented line of a help text may be no command, and asking for it gives another's help.
  if (!help.startsWith(['Usage: claude-turbo', ...command].join(' '))) return [];

  const names = command.length > 0 ? [command.join(' ')] : [];
  for (const section of help.split('\n\n')) {
    const [heading, ...entries] = section.split(/\n {2}(?=\S)/);
    for (const entry of entries) {
      const [term] = entry.split(/ {2}|\n/);
      if (heading === 'Options:') {
        const flags = term.match(/(?<=^| )--?[\w-]+/g);
        const choices = choicesIn(entry).map((choice) => `${flags.at(-1)}=${choice}`);
        names.push(...[...flags, ...choices].map((name) => [...command, name].join(' ')));
      } else if (heading === 'Arguments:') {
        names.push(...choicesIn(entry).map((choice) => [...command, choice].join(' ')));
      } else if (!term.startsWith('help')) {
        const inner = [...command, term.split(/[ |]/)[0]];
        names.push(...(await namesUnder(machine, inner)));
      }
    }
  }
  return names;
}

function choicesIn(entry) {
  const [, list = ''] = /choices:((?:\s+"[^"]+",?)+)/.exec(entry) ?? [];
  return [...list.matchAll(/"([^"]+)"/g)].map(([, choice]) => choice);
}

import { CATALOGUE, RULE_IDS } from '@claude-turbo/model-params';
import type { Command, Option } from 'commander';
import { CONFIG_KEYS } from '../../state/config/keys.ts';

export interface Candidate {
  word: string;
  meaning: string;
}

const plain = (words: readonly string[] = []) => words.map((word) => ({ word, meaning: '' }));

/** For the arguments that take more than they list, by the argument's name. */
const SUGGESTIONS: Partial<Record<string, Candidate[]>> = {
  rule: RULE_IDS.map((word) => ({ word, meaning: CATALOGUE[word].label })),
  key: plain(CONFIG_KEYS.slice(2)),
};

/** What the last of these words could become. */
export function completions(program: Command, words: readonly string[]): Candidate[] {
  const current = words.at(-1) ?? '';
  let [command, operands] = [program, 0];
  let awaited: Option | undefined;
  for (const word of words.slice(0, -1)) {
    // What follows belongs to another program. bash gives the sign in `--by=day` as a word.
    if (word === '--') return [];
    if (word === '=' || (word === 'help' && command === program)) continue;
    const inner = command.commands.find((each) => each.name() === word);
    if (awaited) awaited = undefined;
    else if (word.startsWith('-'))
      awaited = command.options.find(({ long, required }) => required && long === word);
    else if (inner) command = inner;
    else operands++;
  }
  const all = awaited ? plain(awaited.argChoices) : candidatesIn(command, operands, current);
  return all.filter(({ word }) => word.startsWith(current));
}

function candidatesIn(command: Command, operands: number, current: string): Candidate[] {
  const help = command.createHelp();
  if (current.startsWith('-')) {
    return help
      .visibleOptions(command)
      .map(({ long = '', description }) => ({ word: long, meaning: description }));
  }
  const argument = command.registeredArguments[operands];
  if (argument) return SUGGESTIONS[argument.name()] ?? plain(argument.argChoices);
  const inner = operands === 0 ? help.visibleCommands(command) : [];
  return inner.map((each) => ({ word: each.name(), meaning: each.description() }));
}

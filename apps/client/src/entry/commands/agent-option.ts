import { InvalidArgumentError, Option } from 'commander';
import { CONNECTORS } from '../../agents/connectors.ts';

const IDS = ['claude-code', ...CONNECTORS.map(({ id }) => id)];

export const nameOfAgent = (id: string) => CONNECTORS.find((each) => each.id === id)?.name ?? id;

/** It can be given more than once. */
export function agentOption(purpose: string): Option {
  return new Option('--agent <name>', purpose)
    .choices(IDS)
    .argParser((name, earlier?: string[]) => {
      if (IDS.includes(name)) return [...(earlier ?? []), name];
      throw new InvalidArgumentError(`The agents are ${IDS.join(', ')}.`);
    });
}

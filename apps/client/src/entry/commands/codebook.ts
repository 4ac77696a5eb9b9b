import type { Command } from 'commander';
import type { Flags } from '../../features/codebook/actions.ts';
import { JSON_FLAG } from '../../platform/terminal/output.ts';

type Action = keyof typeof import('../../features/codebook/actions.ts');

export function register(program: Command): void {
  const codebook = program
    .command('codebook')
    .description('give CLAUDE.md a compact key=value form, and define shorthand');

  const add = (name: Action, description: string) =>
    codebook
      .command(name)
      .description(description)
      .option('--global', 'for your own CLAUDE.md, and not that of the project in this folder')
      .option(...JSON_FLAG)
      .action(async (flags: Flags) => {
        // No other command should pay for loading the YAML and diff libraries.
        const actions = await import('../../features/codebook/actions.ts');
        await actions[name](flags);
      });

  add('init', 'write a YAML file for dimensions, prompt slots and shorthand');
  add('show', 'print the compact form');
  add('diff', 'show what "apply" would change, and what it would save');
  add('validate', 'check the YAML file, and that CLAUDE.md agrees with it');
  add('apply', 'rewrite CLAUDE.md, keeping a backup').option('-y, --yes', 'do not ask first');
  add('restore', 'put back CLAUDE.md as it was before "apply"').option(
    '--force',
    'even if it has been edited since; a copy of the edited file is kept',
  );
}

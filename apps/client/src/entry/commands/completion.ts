import { Argument, Option, type Command } from 'commander';
import { completions } from '../../features/completion/candidates.ts';
import { SCRIPTS, SHELLS, type Shell } from '../../features/completion/scripts.ts';

const HOW_TO_LOAD = `
To load it in every new shell:
  bash  echo 'source <(claude-turbo completion bash)' >> ~/.bashrc
  zsh   echo 'source <(claude-turbo completion zsh)' >> ~/.zshrc
  fish  echo 'claude-turbo completion fish | source' \\
          >> ~/.config/fish/config.fish`;

export function register(program: Command): void {
  program
    .command('completion')
    .description('print the script that completes commands in a shell')
    .usage(SHELLS.join('|'))
    .addArgument(new Argument('<shell>', 'the shell to complete in').choices(SHELLS))
    .argument('[words...]')
    // The scripts call this with the words typed so far.
    .addOption(new Option('--next').hideHelp())
    .configureHelp({ ...program.configureHelp(), visibleArguments: () => [] })
    .addHelpText('after', HOW_TO_LOAD)
    .action((shell: Shell, words: string[], { next }: { next?: boolean }) => {
      if (!next) return void process.stdout.write(SCRIPTS[shell].text);
      for (const { word, meaning } of completions(program, words)) {
        console.log(SCRIPTS[shell].line(word, meaning));
      }
    });
}

import { Command } from 'commander';
import { heading } from '../../platform/terminal/colour.ts';
import { screenWidth, wrapped } from '../../platform/terminal/layout.ts';
import { codeOf, messageOf, UserError } from '../../platform/user-error.ts';
import { VERSION } from '../../platform/version.ts';

type Load = () => Promise<{ register(program: Command): void }>;

/** Under each heading of the help, the files that define commands, by the names that they define. */
const GROUPS: Record<string, Record<string, Load>> = {
  'Start here:': {
    analyze: () => import('../commands/analyze.ts'),
    install: () => import('../commands/install.ts'),
    status: () => import('../commands/status.ts'),
    stats: () => import('../commands/stats.ts'),
    explain: () => import('../commands/explain.ts'),
    profile: () => import('../commands/profile.ts'),
  },
  'Try it without installing:': {
    launch: () => import('../commands/launch.ts'),
    trial: () => import('../commands/trial.ts'),
  },
  'Get back what was shortened:': {
    'list show expand clean': () => import('../commands/originals.ts'),
  },
  'Spend less on words:': {
    style: () => import('../commands/style.ts'),
    codebook: () => import('../commands/codebook.ts'),
    mcp: () => import('../commands/mcp.ts'),
  },
  'Settings and tuning:': {
    config: () => import('../commands/config.ts'),
    params: () => import('../commands/params.ts'),
    'sync upkeep': () => import('../commands/sync.ts'),
    telemetry: () => import('../commands/telemetry.ts'),
  },
  'Maintenance:': {
    doctor: () => import('../commands/doctor.ts'),
    'start stop': () => import('../commands/daemon.ts'),
    completion: () => import('../commands/completion.ts'),
    uninstall: () => import('../commands/uninstall.ts'),
  },
};

async function main(): Promise<void> {
  const program = new Command('claude-turbo')
    .description('Cuts the bill of Claude Code by preventing and shortening wasteful tool traffic.')
    .version(VERSION)
    .configureHelp({
      helpWidth: screenWidth(),
      minWidthToWrap: 16,
      subcommandTerm: (command) => command.name(),
      styleTitle: heading,
    })
    .configureOutput({
      getOutHasColors: () => true,
      outputError: (text, write) => write(wrapped(text)),
    })
    .showHelpAfterError('Add --help to see the options.');

  const all = Object.entries(GROUPS).flatMap(([group, files]) =>
    Object.entries(files).map(([names, load]) => ({ group, names: names.split(' '), load })),
  );
  // Only the help, completion, and the guess at a misspelt command need them all.
  const typed = process.argv[2] ?? '';
  const asked = typed !== 'completion' && all.find(({ names }) => names.includes(typed));
  for (const { group, load } of asked ? [asked] : all) {
    (await load()).register(program.commandsGroup(group));
  }
  await program.helpCommand('help [command]', 'show the help for a command').parseAsync();
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));

main().catch((error: unknown) => {
  // A system error names its cause and its file. Only a fault of ours needs a stack.
  const isExplained = error instanceof UserError || codeOf(error) !== undefined;
  console.error(isExplained ? wrapped(`claude-turbo: ${messageOf(error)}`) : error);
  process.exitCode = 1;
});

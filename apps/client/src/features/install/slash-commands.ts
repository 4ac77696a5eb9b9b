import { join } from 'node:path';
import type { Paths } from '../../platform/paths.ts';
import {
  isOwnFile,
  markdownFile,
  removeOwnFile,
  writeOwnFile,
} from '../../agents/claude-code/settings/own-files.ts';

/** What the user types after a command reaches only the model, never a shell. */
const COMMANDS = {
  'turbo-status': {
    description: "Show claude-turbo's status and savings",
    allows: ['status', 'stats'],
    prompt: `
!\`claude-turbo status\`

!\`claude-turbo stats --since 30d\`

In a few lines, tell the user whether claude-turbo is working, what it has saved in the last 30 days, and any problem shown above with its fix. Use only the figures above.`,
  },
  'turbo-style': {
    description: 'Choose a reply style: chat, coding or off',
    allows: ['style'],
    prompt: `
The user asks for this reply style: $ARGUMENTS

If that is chat, coding or off, run \`claude-turbo style\` with that one word. Otherwise run \`claude-turbo style\` alone, and ask which they want. Pass on what it prints.`,
  },
  'turbo-codebook': {
    description: 'Set up a codebook for this conversation, the project or everywhere',
    allows: ['codebook init', 'codebook show', 'codebook diff', 'codebook validate'],
    prompt: `
Guide the user through setting up a codebook: a compact form of their CLAUDE.md, with shorthand that they can type. They said: $ARGUMENTS

1. Unless they have said so, ask where it should apply: this conversation, this project, or everywhere. For everywhere, add \`--global\` to each command below.
2. For this conversation only: run \`claude-turbo codebook show\`, agree on any shorthand, and follow it from here on. Write no file, and stop.
3. Otherwise run \`claude-turbo codebook init\`. Ask whether they want prompt slots or shorthand for frequent terms, edit the YAML file that it names, and run \`claude-turbo codebook validate\`.
4. Run \`claude-turbo codebook diff\`, and show them the difference and the measured saving, however small.
5. Only if they agree, run \`claude-turbo codebook apply --yes\`. Tell them that \`claude-turbo codebook restore\` undoes it.`,
  },
};

export const SLASH_COMMANDS = Object.keys(COMMANDS);

export const slashCommandPath = (paths: Paths, name: string) =>
  join(paths.claude, 'commands', `${name}.md`);

export const hasSlashCommands = (paths: Paths) =>
  SLASH_COMMANDS.some((name) => isOwnFile(slashCommandPath(paths, name)));

export function addSlashCommands(paths: Paths): void {
  for (const [name, { description, allows, prompt }] of Object.entries(COMMANDS)) {
    const fields = {
      description,
      'allowed-tools': allows.map((command) => `Bash(claude-turbo ${command}:*)`).join(', '),
      // Otherwise each would be described to the model in every conversation.
      'disable-model-invocation': true,
    };
    writeOwnFile(slashCommandPath(paths, name), markdownFile(fields, prompt));
  }
}

export function removeSlashCommands(paths: Paths): void {
  for (const name of SLASH_COMMANDS) removeOwnFile(slashCommandPath(paths, name));
}

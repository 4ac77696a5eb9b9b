import { existsSync, realpathSync } from 'node:fs';
import { compose, describeSaving, savingOf } from '../../features/codebook/compose.ts';
import { readDefinition } from '../../features/codebook/definition.ts';
import { derive } from '../../features/codebook/derive.ts';
import {
  globalCodebookFiles,
  projectFiles,
  projectCodebookFiles,
  readText,
} from '../../features/codebook/instruction-files.ts';
import {
  findRepeats,
  type NamedText,
  type Occurrence,
} from '../../features/codebook/redundancy.ts';
import { isWithin, type Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { PAGE_SIZE } from './pages.ts';

const MAX_LOCATIONS = 5;

/** A cloned repository could link its CLAUDE.md to any file of the user's. */
function leavesProject(path: string, project: string): boolean {
  return existsSync(path) && !isWithin(realpathSync(project), realpathSync(path));
}

/** Whole entries, as many as fit on a page, and the count of the rest. */
function bounded(title: string, entries: string[]): string {
  let room = PAGE_SIZE - title.length;
  const shown = entries.filter((entry) => (room -= entry.length + 1) > 0);
  const left = entries.length - shown.length;
  return [title, ...shown, ...(left > 0 ? [`[claude-turbo: ${left} more left out.]`] : [])].join(
    '\n',
  );
}

/** Gives only what would change: the model has the rest of CLAUDE.md in its context already. */
export function deriveCodebook(paths: Paths, project: string, scope: 'project' | 'global'): string {
  const codebookFiles =
    scope === 'global' ? globalCodebookFiles(paths) : projectCodebookFiles(project);
  const { instructions: file, definition } = codebookFiles;
  const link = [file, definition].find((path) => leavesProject(path, project));
  if (scope === 'project' && link) {
    throw new UserError(`${link} is a link to a file outside the project, so it is not read.`);
  }
  const source = readText(file);
  if (source === undefined) throw new UserError(`There is no ${file}.`);

  const { text, added, instructions } = compose(source, readDefinition(definition), file);
  const changes = instructions.flatMap(({ line, encoded }) =>
    encoded === null ? [] : `Line ${line}: ${encoded}`,
  );
  const summary = `${changes.length} of ${instructions.length} instructions in ${file} have a compact form. Nothing was written.`;
  return bounded(`${summary}\n${describeSaving(savingOf(source, text))}`, [
    ...changes,
    ...(added ? [`Added at the end:\n${added.trim()}`] : []),
  ]);
}

export function compressIdentity(source: string): string {
  const { text } = derive(source);
  if (text === source) return '[claude-turbo: no part of this text has a shorter exact form.]';
  return `${text}\n\n[claude-turbo: ${describeSaving(savingOf(source, text))}]`;
}

function instructionTexts(paths: Paths, project: string) {
  const own = projectFiles(project);
  const links = own.filter((path) => leavesProject(path, project));
  const readable = [
    globalCodebookFiles(paths).instructions,
    ...own.filter((path) => !links.includes(path)),
  ];
  const once = new Map(readable.filter(existsSync).map((path) => [realpathSync(path), path]));
  const files = [...once.values()].map((name) => ({ name, text: readText(name) ?? '' }));
  return { files, links };
}

function describeRepeat(group: Occurrence[]): string {
  const locations = group.slice(0, MAX_LOCATIONS).map(({ source, line, heading }) => {
    return `${source} line ${line}${heading ? ` (under ${heading.slice(0, 60)})` : ''}`;
  });
  const words = group[0]?.text ?? '';
  const quote = JSON.stringify(words.length > 200 ? `${words.slice(0, 200)}…` : words);
  const rest = group.length > MAX_LOCATIONS ? ', …' : '';
  return `${quote} ${group.length} times: ${locations.join(', ')}${rest}`;
}

export function checkRedundancy(paths: Paths, project: string, texts: string[], files: boolean) {
  const given: NamedText[] = texts.map((text, at) => ({ name: `text ${at + 1}`, text }));
  const found = files ? instructionTexts(paths, project) : { files: [], links: [] };
  const all = [...given, ...found.files];
  const repeats = findRepeats(all);
  const notes = found.links.map((link) => `\n${link} links outside the project, and was not read.`);
  const title = `Texts compared: ${all.length}. Repeated instructions: ${repeats.length}.`;
  return bounded(title + notes.join(''), repeats.map(describeRepeat));
}

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { report, warn, type JsonOption } from '../../platform/terminal/output.ts';
import { printable } from '../../platform/terminal/printable.ts';
import { table } from '../../platform/terminal/table.ts';
import { locatePaths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { applyPlan, planFor, restore as restoreFile, type Plan } from './application.ts';
import { describeSaving, savingOf } from './compose.ts';
import { globalCodebookFiles, projectCodebookFiles, readText } from './instruction-files.ts';
import { frequentTerms, starterDefinition } from './starter.ts';

export interface Flags extends JsonOption {
  global?: boolean;
  yes?: boolean;
  force?: boolean;
}

function locate(flags: Flags) {
  const paths = locatePaths(process.env);
  return {
    paths,
    files: flags.global ? globalCodebookFiles(paths) : projectCodebookFiles(process.cwd()),
  };
}

function plan(flags: Flags): Plan {
  const { paths, files } = locate(flags);
  return planFor(paths, files);
}

/** The saving is against the file as its writer left it, even once the codebook is applied. */
function summarize({ file, changes, originalText, currentText, text, added, instructions }: Plan) {
  const saving = savingOf(originalText, text);
  const encoded = instructions.filter((instruction) => instruction.encoded !== null).length;
  const counts = { encoded, kept: instructions.length - encoded };
  const added_bytes = Buffer.byteLength(added);
  const isRevision = changes && currentText !== originalText;
  return {
    data: { file, changes, ...counts, ...saving, added_bytes },
    lines: [
      `Instructions: ${encoded} encoded, ${counts.kept} kept word for word.`,
      describeSaving(saving),
      added_bytes > 0 && `That counts the ${added_bytes} bytes that the YAML file adds.`,
      isRevision && `Against the form now applied: ${describeSaving(savingOf(currentText, text))}`,
    ],
  };
}

function preview(planned: Plan) {
  const { file, currentText, text, changes } = planned;
  const { data, lines } = summarize(planned);
  const options = { context: 1, headerOptions: FILE_HEADERS_ONLY };
  const diff = changes ? createTwoFilesPatch(file, file, currentText, text, '', '', options) : '';
  return {
    data: { ...data, diff },
    lines: [changes ? { verbatim: printable(diff) } : `Nothing to change in ${file}.`, ...lines],
  };
}

/** The end of input and Ctrl-C both mean no. */
async function agrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.once('close', () => resolve('')).question(question, resolve);
  });
  terminal.close();
  return /^y(?:es)?$/i.test(answer.trim());
}

export function init(flags: Flags): void {
  const { definition, instructions } = locate(flags).files;
  const created = !existsSync(definition);
  if (created) {
    const terms = frequentTerms(readText(instructions) ?? '');
    mkdirSync(dirname(definition), { recursive: true });
    writeFileSync(definition, starterDefinition(terms), { flag: 'wx' });
  }
  const next = `claude-turbo codebook diff${flags.global ? ' --global' : ''}`;
  report(flags, { definition, created }, [
    created ? `Wrote ${definition}.` : `${definition} is already there, and is left as it is.`,
    `Edit it if you want dimensions, slots or shorthand. "${next}" shows the result.`,
  ]);
}

export function show(flags: Flags): void {
  const planned = plan(flags);
  const { text, instructions, dimensions, originalText } = planned;
  const { data, lines } = summarize(planned);
  const suggested_shorthand = frequentTerms(originalText);
  const terms = Object.entries(suggested_shorthand).map(([short, term]) => `${short} for ${term}`);
  report(flags, { ...data, text, instructions, dimensions, suggested_shorthand }, [
    { verbatim: `${printable(text.replace(/\r\n?/g, '\n')).trimEnd()}\n` },
    ...lines,
    terms.length > 0 && `Frequent terms that could have shorthand: ${terms.join(', ')}.`,
  ]);
}

export function diff(flags: Flags): void {
  const { data, lines } = preview(plan(flags));
  report(flags, data, lines);
}

export function validate(flags: Flags): void {
  const { paths, files } = locate(flags);
  try {
    const { dimensions } = planFor(paths, files);
    const rows = dimensions.map(({ name, value, source }) => [
      name,
      printable(value ?? 'not set'),
      source ?? '',
    ]);
    report(flags, { valid: true, problems: [], dimensions }, [
      existsSync(files.definition)
        ? `${files.definition} is valid, and agrees with ${files.instructions}.`
        : `There is no ${files.definition}. The codebook comes from ${files.instructions} alone.`,
      rows.length > 0 && table(['Dimension', 'Value', 'Set in'], rows),
    ]);
  } catch (error) {
    if (!flags.json || !(error instanceof UserError)) throw error;
    report(flags, { valid: false, problems: error.message.split('\n'), dimensions: [] }, []);
    process.exitCode = 1;
  }
}

export async function apply(flags: Flags): Promise<void> {
  const planned = plan(flags);
  const { data, lines } = preview(planned);
  const mustAsk = planned.changes && !flags.yes;
  // With --json, standard output holds nothing else.
  if (!flags.json) report({}, data, lines);
  else if (mustAsk) warn(...lines);
  if (mustAsk && !process.stdin.isTTY) {
    throw new UserError('There is no terminal to ask in, so nothing changed. Add --yes to apply.');
  }

  const applied = mustAsk ? await agrees(`Rewrite ${planned.file}? [y/N] `) : planned.changes;
  const backup = applied ? await applyPlan(planned) : null;
  const undo = `claude-turbo codebook restore${flags.global ? ' --global' : ''}`;
  report(flags, { ...data, applied, backup }, [
    applied ? `Applied. "${undo}" undoes it.` : 'Nothing was written.',
    backup !== null && `The backup is ${backup}.`,
  ]);
}

export async function restore(flags: Flags): Promise<void> {
  const { paths, files } = locate(flags);
  const result = await restoreFile(paths, files.instructions, flags.force ?? false);
  report(flags, result, [
    `${result.file} is as it was before the codebook was last applied.`,
    result.edited_copy !== null && `Your edited version is kept as ${result.edited_copy}.`,
    result.earlier_backups > 0 && 'There is an earlier backup too: restore again to go back to it.',
  ]);
}

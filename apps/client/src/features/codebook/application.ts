import { existsSync, realpathSync, rmSync } from 'node:fs';
import { digestOf } from '../../platform/files/file-names.ts';
import { readIfPresent, rewriteUserFile } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import { decodeText } from '../../platform/files/encoding.ts';
import { UserError } from '../../platform/user-error.ts';
import { Backups } from './backups.ts';
import { compose } from './compose.ts';
import { readDefinition } from './definition.ts';
import { readBounded, type CodebookFiles } from './instruction-files.ts';

const digestOrNull = (content: Buffer | undefined) => (content ? digestOf(content) : null);

/** Takes out the section that the last `apply` added, if it is still whole and nothing extends it. */
function without(text: string, added: string): string {
  const at = added === '' ? -1 : text.lastIndexOf(added);
  const after = text.slice(at + added.length);
  return at >= 0 && /^\s*(?:# |$)/.test(after) ? text.slice(0, at) + after : text;
}

/** Works out what `apply` would write, and writes nothing. */
export function planFor(paths: Paths, files: CodebookFiles) {
  const file = files.instructions;
  const current = readBounded(file);
  if (!current && !existsSync(files.definition)) {
    throw new UserError(`There is no ${file}. Run this in a project's folder, or add --global.`);
  }
  const backups = new Backups(paths, file);
  const applications = backups.applications();
  const last = applications.at(-1);
  const isUntouched = last !== undefined && last.applied === digestOrNull(current);
  const original = isUntouched ? backups.originalOf(last) : current;

  const decode = (content: Buffer = Buffer.alloc(0)) => decodeText(content, file);
  const { text: originalText, encode } = decode(original);
  const source = isUntouched ? originalText : without(originalText, last?.added ?? '');
  const result = compose(source, readDefinition(files.definition), file);
  const currentText = decode(current).text;
  return {
    ...result,
    file,
    backups,
    earlier: isUntouched ? applications.slice(0, -1) : applications,
    original,
    originalText,
    current,
    currentText,
    content: encode(result.text),
    changes: result.text !== currentText,
  };
}

export type Plan = ReturnType<typeof planFor>;

/** Returns the path of the backup, or null if there was no file to back up. */
export function applyPlan({ file, backups, earlier, original, current, content, added }: Plan) {
  return backups.locked(() => {
    if (digestOrNull(readIfPresent(file)) !== digestOrNull(current)) {
      throw new UserError(`${file} changed after the difference was worked out. Apply it again.`);
    }
    const backup = original ? backups.keep(original) : null;
    const application = { original: digestOrNull(original), applied: digestOf(content), added };
    backups.recordWhile([...earlier, application], () => rewriteUserFile(file, content));
    return backup;
  });
}

/** Undoes the last `apply`. Later edits stop it, unless it is forced: then they are copied first. */
export function restore(paths: Paths, file: string, force: boolean) {
  const backups = new Backups(paths, file);
  return backups.locked(() => {
    const applications = backups.applications();
    const last = applications.pop();
    if (!last) throw new UserError(`No codebook has been applied to ${file}.`);
    const original = backups.originalOf(last);
    const current = readIfPresent(file);
    const isEdited = current && ![last.applied, last.original].includes(digestOf(current));
    if (isEdited && !force) {
      const where = last.original ? ` The backup is ${backups.pathOf(last.original)}.` : '';
      throw new UserError(
        `${file} has been edited since the codebook was applied.${where} To restore it anyway and keep a copy of your edits, add --force.`,
      );
    }

    const edited_copy = isEdited ? backups.keep(current) : null;
    if (original) rewriteUserFile(file, original);
    else if (current) rmSync(realpathSync(file));
    backups.setApplications(applications);
    return { file, edited_copy, earlier_backups: applications.length };
  });
}

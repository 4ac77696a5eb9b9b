import { statSync } from 'node:fs';
import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { isObject } from '../json-values.ts';
import { readIfPresent } from './files.ts';
import { messageOf, UserError } from '../user-error.ts';
import { decodeText, type DecodedText } from './encoding.ts';

export interface JsonFile extends DecodedText {
  exists: boolean;
  value: Record<string, unknown>;
}

const MAX_BYTES = 8 * 1024 * 1024;

/** Reads a file of settings that people edit. A missing one is empty. */
export function readTextFile(path: string): DecodedText & { exists: boolean } {
  let bytes: Buffer | undefined;
  let isTooLarge: boolean;
  try {
    isTooLarge = (statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_BYTES;
    bytes = isTooLarge ? undefined : readIfPresent(path);
  } catch (error) {
    throw new UserError(`${path} cannot be read: ${messageOf(error)}`);
  }
  if (isTooLarge) throw new UserError(`${path} is larger than 8 MB.`);
  return { ...decodeText(bytes ?? Buffer.alloc(0), path), exists: bytes !== undefined };
}

/** A missing or blank file is an empty object. */
export function readJsonFile(path: string): JsonFile {
  const file = readTextFile(path);
  const value = file.text.trim() === '' ? {} : parseJson(file.text, path);
  if (!isObject(value)) throw new UserError(`${path} must hold a JSON object, such as {}.`);
  return { ...file, value };
}

function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // JSON.parse does not say where, in every version of Node.
    const errors: ParseError[] = [];
    parse(text, errors, { disallowComments: true });
    const [first] = errors;
    if (!first) throw new UserError(`${path} is not valid JSON: ${messageOf(error)}`);
    const line = text.slice(0, first.offset).split('\n').length;
    const what = printParseErrorCode(first.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw new UserError(
      `${path} is not valid JSON: ${what} on line ${line}. Mend it and try again.`,
    );
  }
}

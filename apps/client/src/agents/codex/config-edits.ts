import { isDeepStrictEqual } from 'node:util';
import { parse, TomlError } from 'smol-toml';
import { asFields, asText } from '../../platform/json-values.ts';
import { CODEX_PATH } from './upstream.ts';

// No TOML library keeps a file's layout, so these edit lines, and then parse the result to check it.
// A line that is replaced stays as a comment, so the file itself says how to undo the edit.

const STARTER = 'claude-turbo-starter';
const BEFORE = '# before claude-turbo: ';
const OURS = ' # set by claude-turbo';
const OUR_LINE = new RegExp(
  String.raw`^(?:${BEFORE}(.*)\r?\n)?[^#\n]*base_url\W*http://127\.0\.0\.1:\d+/claude-turbo/install/\w+${CODEX_PATH}/.*(\r?\n)?`,
  'gm',
);
const OUR_TABLE = new RegExp(
  String.raw`(?:\r?\n)?^\[mcp_servers\."?${STARTER}"?\].*\r?\n(?:\w+ *=.*(?:\r?\n|$))*`,
  'm',
);

type Table = Record<string, unknown>;

function parsed(text: string): Table {
  try {
    return parse(text, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const what = error.message.split('\n')[0]?.replace(/^Invalid TOML document: /, '');
    throw new SyntaxError(`${what} on line ${error.line}`, { cause: error });
  }
}

function tryParsing(text: string): Table | undefined {
  try {
    return parsed(text);
  } catch {
    return undefined;
  }
}

const lineBreakOf = (text: string) => (text.includes('\r\n') ? '\r\n' : '\n');

/** The table and the key that hold the base URL of the provider in use. */
function placeOfBaseUrl(config: Table): [table: Table, key: string] {
  const provider = asText(config.model_provider) ?? 'openai';
  if (provider === 'openai') return [config, 'openai_base_url'];
  const table = asFields<Table>(asFields(config.model_providers)?.[provider]);
  if (table?.base_url !== undefined) return [table, 'base_url'];
  throw new SyntaxError(`its model_provider, "${provider}", has no base_url for ours to replace`);
}

export function setBaseUrl(text: string, url: string): { text: string; was: string | undefined } {
  const wanted = parsed(text);
  const [table, key] = placeOfBaseUrl(wanted);
  const was = asText(table[key]);
  if (table[key] !== undefined && !/^https?:\/\/./.test(was ?? ''))
    throw new SyntaxError(`its ${key} is not an http:// or https:// address`);
  table[key] = url;

  const eol = lineBreakOf(text);
  const value = JSON.stringify(url) + OURS;
  const replacing = [
    ...text.matchAll(new RegExp(String.raw`^([^#\n=]*${key}["']?\s*=\s*).*`, 'gm')),
  ];
  // An editor looks for the schema's address in the first line.
  const top = /^#:schema.*\r?\n/.exec(text)?.[0] ?? '';
  const edited = [
    ...replacing.map(({ 0: line, 1: start = '', index }) => {
      const lines = BEFORE + line + eol + start + value;
      return text.slice(0, index) + lines + text.slice(index + line.length);
    }),
    `${top}${key} = ${value}${eol}${text.slice(top.length)}`,
  ].find((candidate) => isDeepStrictEqual(tryParsing(candidate), wanted));
  if (edited === undefined) throw new SyntaxError(`its ${key} does not stand on a line of its own`);
  return { text: edited, was };
}

export function addStarter(text: string, settings: Record<string, string | string[]>): string {
  const lines = Object.entries(settings).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  const edited = [text, `[mcp_servers.${STARTER}]`, ...lines, ''].join(lineBreakOf(text));
  if (!tryParsing(edited)) throw new SyntaxError('its mcp_servers is written on one line');
  return edited;
}

export const hasOurBaseUrl = (text: string) => text.search(OUR_LINE) !== -1;

export function removeOurs(edited: string): string {
  const text = edited
    .replace(OUR_TABLE, (table: string, at: number) => {
      // Codex may have added a table of its own right after ours.
      const joinsLines =
        at > 0 && edited[at - 1] !== '\n' && /\S/.test(edited[at + table.length] ?? '');
      return joinsLines ? lineBreakOf(edited) : '';
    })
    .replace(OUR_LINE, (_ours, was?: string, eol = '') => (was === undefined ? '' : was + eol));
  const config = tryParsing(text);
  if (config ? !asFields(config.mcp_servers)?.[STARTER] : !tryParsing(edited)) return text;
  throw new SyntaxError(`its [mcp_servers.${STARTER}] has been changed, so delete that by hand`);
}

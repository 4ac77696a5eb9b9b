import { stripVTControlCharacters } from 'node:util';

/** Tool output is not trusted to drive the user's terminal. */
export const printable = (text: string) =>
  stripVTControlCharacters(text)
    .replaceAll('\t', '    ')
    .replace(/[^\P{Cc}\n]/gu, '');

/** For a name in a table, which must neither break its line nor reorder it. */
export const safeName = (name: string) => name.replace(/\p{C}/gu, '?');

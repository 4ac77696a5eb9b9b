import { isUtf8 } from 'node:buffer';
import { UserError } from '../user-error.ts';

export interface DecodedText {
  text: string;
  /** Turns edited text back into bytes, in the encoding that the file had. */
  encode(text: string): Buffer;
}

const BYTE_ORDER_MARK = '\ufeff';

/** Reads a file that a person saved: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer, path: string): DecodedText {
  const [first, second] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const wide = littleEndian || bigEndian;
  if (wide ? bytes.length % 2 !== 0 : !isUtf8(bytes)) {
    throw new UserError(`${path} is not valid UTF-8 or UTF-16. Save it as UTF-8.`);
  }

  const encoding = wide ? 'utf16le' : 'utf8';
  const ordered = (buffer: Buffer) => (bigEndian ? Buffer.from(buffer).swap16() : buffer);
  const whole = ordered(bytes).toString(encoding);
  const mark = whole.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
  return {
    text: whole.slice(mark.length),
    encode: (text) => ordered(Buffer.from(mark + text, encoding)),
  };
}

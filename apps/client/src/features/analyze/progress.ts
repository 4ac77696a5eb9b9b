import { whole } from '../../platform/terminal/formats.ts';

const QUIET_MS = 500;
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\u001b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'write'>;

/** One line that is rewritten in place. Short work, a pipe and a dumb terminal get none. */
export function progressLine(files: number, stream: Terminal, env: NodeJS.ProcessEnv) {
  const isShown = stream.isTTY && env.TERM !== 'dumb';
  let due = Date.now() + QUIET_MS;
  let drawn = false;
  return {
    at(file: number): void {
      if (!isShown || Date.now() < due) return;
      due = Date.now() + REDRAW_MS;
      drawn = true;
      stream.write(`${CLEAR_LINE}Replaying transcript ${whole(file + 1)} of ${whole(files)}`);
    },
    end(): void {
      if (drawn) stream.write(CLEAR_LINE);
    },
  };
}

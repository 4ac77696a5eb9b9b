import { outputBetween, type Agent } from '../agent.ts';
import { namedTools } from '../tool-names.ts';

/** OpenClaw sends no header of its own, but its system prompt opens with this. */
const PROMPT_OPENING = '"<!-- openclaw:';
const EXIT_CODE = /\n\n\(Command exited with code -?\d+\)$/;

export const openClaw: Agent = {
  id: 'openclaw',
  readsAnyFile: false,
  tools: namedTools({ read: ['read'], shell: ['exec'] }),

  recognise(_headers, { bytes, systemText }) {
    const start = systemText?.start ?? 0;
    const opening = bytes.toString('latin1', start, start + PROMPT_OPENING.length);
    return opening === PROMPT_OPENING ? {} : undefined;
  },

  outputIn(result) {
    const ending = EXIT_CODE.exec(result)?.[0];
    return { ...outputBetween(result, 0, ending?.length), failed: ending !== undefined };
  },
};

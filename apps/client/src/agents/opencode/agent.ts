import { asText } from '../../platform/json-values.ts';
import { outputBetween, type Agent } from '../agent.ts';
import { namedTools } from '../tool-names.ts';

/** What stands before the end of an output that OpenCode has cut itself. */
const TRUNCATION = /^\.\.\.output truncated\.\.\.\n\nFull output saved to: .*\n\n/;
/** After an output, this says that the command timed out or was stopped. */
const METADATA = /\n\n<(\w+_metadata)>\n[^<]*<\/\1>$/;

export const openCode: Agent = {
  id: 'opencode',
  readsAnyFile: false,
  tools: namedTools({ read: ['read'], shell: ['bash'] }),

  recognise({ 'user-agent': agent, 'x-opencode-session-id': session }) {
    const isOpenCode = session !== undefined || agent?.startsWith('opencode/');
    return isOpenCode ? { conversation: asText(session) } : undefined;
  },

  outputIn(result) {
    const start = TRUNCATION.exec(result)?.[0].length ?? 0;
    return outputBetween(result, start, METADATA.exec(result.slice(start))?.[0].length);
  },
};

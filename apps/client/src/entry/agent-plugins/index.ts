// The file that an agent loads calls these by name, so they must keep their names and arguments.
export { openClaw } from './openclaw.ts';
export { openCode } from './opencode.ts';

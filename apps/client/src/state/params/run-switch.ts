/** `CLAUDE_TURBO=off` is the `off` profile for one run of Claude Code. */
export const isSwitchedOff = (env: NodeJS.ProcessEnv) =>
  /^(off|0|false)$/i.test(env.CLAUDE_TURBO?.trim() ?? '');

export const asksNotToTrack = (env: NodeJS.ProcessEnv) =>
  !['', '0', 'false'].includes((env.DO_NOT_TRACK ?? '').trim().toLowerCase());

/** A failure that the user can mend. Its message says what happened and what to do next. */
export class UserError extends Error {}

export const messageOf = (error: unknown) =>
  error instanceof Error ? error.message : String(error);

export const codeOf = (error: unknown) => (error as NodeJS.ErrnoException | undefined)?.code;

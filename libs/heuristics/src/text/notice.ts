export const NOTICE_START = '[claude-turbo: ';

/** Everything that we say to the model is marked with our name. */
export const notice = (text: string) => `${NOTICE_START}${text}]`;

export const plural = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

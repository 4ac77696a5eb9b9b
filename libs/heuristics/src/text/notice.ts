/** Everything that we say to the model is marked with our name. */
export const notice = (text: string) => `[claude-turbo: ${text}]`;

export const plural = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

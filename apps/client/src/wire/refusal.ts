/**
 * Whether an answer could be about a change of ours. A gateway's policy refuses with 403. A 401, a
 * 408, a 429 or a 5xx is about the login or the moment, and says nothing of the request's content.
 */
export const mayRefuseChange = (status: number) => [400, 403, 422].includes(status);

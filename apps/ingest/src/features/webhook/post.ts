import { createHmac } from 'node:crypto';
import { request as httpRequest, type OutgoingHttpHeaders } from 'node:http';
import { request as httpsRequest } from 'node:https';

const TIMEOUT_SECONDS = 10;

export interface Receiver {
  url: string;
  secret?: string;
}

/** The time is signed too, so that a receiver can refuse an old request that is sent again. */
function signatureHeaders(secret: string, body: string): OutgoingHttpHeaders {
  const timestamp = Math.floor(Date.now() / 1000);
  const digest = createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex');
  return { 'claude-turbo-timestamp': timestamp, 'claude-turbo-signature': `sha256=${digest}` };
}

/** Not `fetch`, which refuses some ports, and any URL that holds a password. */
function statusOfPost({ url, secret }: Receiver, body: string, signal: AbortSignal) {
  const request = url.startsWith('https:') ? httpsRequest : httpRequest;
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'claude-turbo',
    ...(secret !== undefined && signatureHeaders(secret, body)),
  };
  return new Promise<number>((resolve, reject) => {
    request(url, { method: 'POST', headers, signal }, (response) => {
      resolve(response.statusCode ?? 0);
      response.destroy();
    })
      .on('error', reject)
      .end(body);
  });
}

/**
 * Posts once, and resolves with what went wrong, if anything did. That holds only a status or an
 * error's code, since a chat tool's URL is a credential, and messages and answers may repeat it.
 */
export async function post(
  receiver: Receiver,
  body: string,
  stopping: AbortSignal,
): Promise<string | undefined> {
  const timeout = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  try {
    const status = await statusOfPost(receiver, body, AbortSignal.any([timeout, stopping]));
    return status >= 200 && status < 300 ? undefined : `the receiver answered ${status}`;
  } catch (error) {
    if (stopping.aborted) return 'the server is stopping';
    if (timeout.aborted) return `the receiver did not answer in ${TIMEOUT_SECONDS} s`;
    const { code, name } = error as NodeJS.ErrnoException;
    return `the request failed with ${code ?? name}`;
  }
}

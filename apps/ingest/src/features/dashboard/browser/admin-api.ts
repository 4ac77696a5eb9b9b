/** Longer than the 30 seconds that the server waits for a retune. */
const TIMEOUT_MS = 40_000;

/** The server does not accept the admin token. */
export class TokenRefused extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

async function explain(response: Response): Promise<string> {
  // A proxy in front of the server may answer with a page instead of JSON.
  const body = (await response.json().catch(() => null)) as { message?: string | string[] } | null;
  const cause = [body?.message ?? 'Try again in a moment.'].flat().join('; ');
  return `The server answered ${response.status}. ${cause}`;
}

/** Paths are relative, so the page also works where a proxy mounts the server under a prefix. */
export async function fetchJson<T>(path: string, init: RequestInit = {}): Promise<T> {
  let response: Response;
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    response = await fetch(path, { ...init, cache: 'no-store', signal });
  } catch (cause) {
    const advice = 'Check that it is running and that you are online, then try again.';
    throw new Error(`The server cannot be reached. ${advice}`, { cause });
  }
  if (response.status === 401) throw new TokenRefused();
  if (!response.ok) throw new Error(await explain(response));
  return (await response.json()) as T;
}

export class AdminApi {
  constructor(private readonly token: string) {}

  get<T>(path: string): Promise<T> {
    return this.send('GET', path);
  }

  async send<T = { version: number }>(method: string, path: string, body?: object): Promise<T> {
    // fetch would throw on such a header, and that would look like a network error.
    if (!/^[!-\u00ff]+$/.test(this.token)) throw new TokenRefused();
    const headers = new Headers({ authorization: `Bearer ${this.token}` });
    if (body) headers.set('content-type', 'application/json');
    return fetchJson<T>(`v1/admin/${path}`, { method, headers, body: JSON.stringify(body) });
  }
}

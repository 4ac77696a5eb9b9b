const KEY = 'claude-turbo.admin-token.v1';

/** The token lasts as long as the tab. Where storage is blocked, it lasts until a reload. */
function storage(): Storage | undefined {
  try {
    return sessionStorage;
  } catch {
    return undefined;
  }
}

export const savedToken = () => storage()?.getItem(KEY);
export const saveToken = (token: string) => storage()?.setItem(KEY, token);
export const forgetToken = () => storage()?.removeItem(KEY);

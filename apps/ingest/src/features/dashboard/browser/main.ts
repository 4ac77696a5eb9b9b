import { AdminApi, messageOf, TokenRefused } from './admin-api.ts';
import { Dashboard } from './dashboard.ts';
import { DEFAULT_PERIOD, loadFleet } from './fleet.ts';
import { showSignIn } from './sign-in.ts';
import { forgetToken, savedToken, saveToken } from './token-store.ts';

const EXPIRED =
  'Your sign-in has expired: the server no longer accepts that token. Enter its current one.';

function leave(why: 'signed-out' | 'expired'): void {
  forgetToken();
  showSignIn(signIn, why === 'expired' ? EXPIRED : '');
}

async function signIn(token: string): Promise<void> {
  const api = new AdminApi(token);
  const fleet = await loadFleet(api, DEFAULT_PERIOD);
  saveToken(token);
  new Dashboard(api, fleet, leave).show();
}

const token = savedToken();
if (token) {
  signIn(token).catch((error: unknown) => {
    if (error instanceof TokenRefused) leave('expired');
    else showSignIn(signIn, messageOf(error));
  });
} else {
  showSignIn(signIn);
}

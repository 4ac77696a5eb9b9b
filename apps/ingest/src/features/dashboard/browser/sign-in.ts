import { messageOf, TokenRefused } from './admin-api.ts';
import { html } from './dom.ts';
import { brand, field, note } from './parts.ts';

const WRONG_TOKEN = 'That is not this server’s admin token. Check it and try again.';

/** `signIn` replaces the form when it succeeds. */
export function showSignIn(signIn: (token: string) => Promise<void>, message = ''): void {
  const problem = html('p', { id: 'sign-in-problem', class: 'problem', role: 'alert' }, message);
  // With no name, the field could not get into a URL even if the form were submitted.
  const token = html('input', {
    type: 'password',
    required: true,
    autocomplete: 'current-password',
    'aria-describedby': problem.id,
  });
  const form = html(
    'form',
    { class: 'card' },
    brand(),
    html('p', {}, 'Sign in to see how the rules are doing across your fleet.'),
    field('Admin token', token),
    problem,
    html('button', { class: 'primary' }, 'Sign in'),
    note(
      'The token is the server’s ADMIN_TOKEN, or the one that it printed when it first started. This tab keeps it until you sign out or close the tab.',
    ),
  );

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = 'true';
    problem.textContent = '';
    signIn(token.value.trim()).catch((error: unknown) => {
      form.ariaBusy = null;
      problem.textContent = error instanceof TokenRefused ? WRONG_TOKEN : messageOf(error);
      token.focus();
      token.select();
    });
  });
  document.body.replaceChildren(html('main', { class: 'sign-in' }, form));
  token.focus();
}

import { messageOf, TokenRefused } from './admin-api.ts';
import { button, html, type Child } from './dom.ts';
import { field } from './parts.ts';

const MAX_REASON_LENGTH = 500;

interface Question {
  title: string;
  content: Child[];
  /** The label of the button that goes ahead. */
  verb: string;
  /** Runs the action, and resolves with a message that says what was done. */
  perform(): Promise<string>;
}

/** A field for the operator's own words, which the server keeps with the action. */
export function reasonField(): { element: HTMLElement; value(): string | undefined } {
  const input = html('input', { maxlength: MAX_REASON_LENGTH, autocomplete: 'off' });
  return {
    element: field('Reason (optional)', input),
    value: () => input.value.trim() || undefined,
  };
}

/**
 * Asks in a modal dialog. Resolves with the outcome, or with nothing if the operator backs out.
 * After a failure the dialog stays open, so that nothing has to be typed again.
 */
export function ask(question: Question): Promise<string | undefined> {
  const problem = html('p', { class: 'problem', role: 'alert' });
  const cancel = button('Cancel', () => dialog.close());
  const form = html(
    'form',
    {},
    html('h2', { id: 'dialog-title' }, question.title),
    html('div', { id: 'dialog-content' }, ...question.content),
    problem,
    html('div', { class: 'actions' }, cancel, html('button', { class: 'primary' }, question.verb)),
  );
  const names = { 'aria-labelledby': 'dialog-title', 'aria-describedby': 'dialog-content' };
  const dialog = html('dialog', names, form);
  let attempt: Promise<string> | undefined;

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (attempt) return;
    problem.textContent = '';
    form.ariaBusy = 'true';
    attempt = question.perform();
    attempt.then(
      () => dialog.close(),
      (error: unknown) => {
        if (error instanceof TokenRefused) return dialog.close();
        attempt = undefined;
        form.ariaBusy = null;
        problem.textContent = messageOf(error);
      },
    );
  });

  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => {
      dialog.remove();
      // Closing cannot recall a request that was sent, so its outcome is still reported.
      resolve(attempt);
    });
  });
}

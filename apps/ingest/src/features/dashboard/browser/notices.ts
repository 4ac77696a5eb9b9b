import { html } from './dom.ts';

const OUTCOME_SHOWN_MS = 8000;

/** The page's live regions. They outlast each redraw, or a screen reader would miss their updates. */
export class Notices {
  private readonly outcome = html('p', { class: 'outcome', role: 'status' });
  private readonly problem = html('p', { class: 'problem', role: 'alert' });
  private timer: number | undefined;
  readonly element = html('div', { class: 'notices' }, this.outcome, this.problem);

  tell(message: string): void {
    this.outcome.textContent = message;
    this.timer = setTimeout(() => this.outcome.replaceChildren(), OUTCOME_SHOWN_MS);
  }

  /** A problem stays until the operator tries something else. */
  warn(message: string): void {
    this.problem.textContent = message;
  }

  clear(): void {
    clearTimeout(this.timer);
    this.outcome.replaceChildren();
    this.problem.replaceChildren();
  }
}

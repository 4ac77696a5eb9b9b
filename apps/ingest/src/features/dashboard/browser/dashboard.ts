import { messageOf, TokenRefused, type AdminApi } from './admin-api.ts';
import type { Controls } from './controls.ts';
import { html } from './dom.ts';
import { loadAudit, loadFleet, loadHistory, type Fleet } from './fleet.ts';
import { Notices } from './notices.ts';
import { page } from './page.ts';
import { focusFirst, redraw } from './redraw.ts';

/** The signed-in page: its data, and the one task at a time that may change it. */
export class Dashboard implements Controls {
  private readonly root = html('div', { class: 'page' });
  private readonly notices = new Notices();
  private period: number;
  private isBusy = false;

  constructor(
    readonly api: AdminApi,
    private fleet: Fleet,
    private readonly leave: (why: 'signed-out' | 'expired') => void,
  ) {
    this.period = fleet.period;
  }

  show(): void {
    document.body.replaceChildren(this.root, this.notices.element);
    this.draw(this.fleet);
  }

  run(task: () => Promise<string | undefined>): void {
    void this.attempt(async () => {
      const outcome = await task();
      if (outcome === undefined) return;
      try {
        await this.reload();
      } finally {
        this.notices.tell(outcome);
      }
    });
  }

  refresh(period = this.period): void {
    this.period = period;
    void this.attempt(async () => {
      await this.reload();
      this.notices.tell('The figures are up to date.');
    });
  }

  showOlderVersions(before: number): void {
    void this.attempt(async () => {
      const older = await loadHistory(this.api, before);
      const versions = [...this.fleet.history.versions, ...older.versions];
      this.draw({ ...this.fleet, history: { versions, next: older.next } });
      focusFirst(this.root, [`version:${older.versions[0]?.version}`]);
    });
  }

  showOlderActions(before: number): void {
    void this.attempt(async () => {
      const older = await loadAudit(this.api, before);
      const events = [...this.fleet.audit.events, ...older.events];
      this.draw({ ...this.fleet, audit: { events, next: older.next } });
      focusFirst(this.root, [`action:${older.events[0]?.id}`]);
    });
  }

  signOut(): void {
    this.leave('signed-out');
  }

  private draw(fleet: Fleet): void {
    this.fleet = fleet;
    redraw(this.root, page(fleet, this));
  }

  private async reload(): Promise<void> {
    const fleet = await loadFleet(this.api, this.period);
    // Arrow keys can move the period again before its data has come.
    if (fleet.period === this.period) this.draw(fleet);
    else await this.reload();
  }

  private async attempt(task: () => Promise<void>): Promise<void> {
    if (this.isBusy) return;
    this.setBusy(true);
    this.notices.clear();
    try {
      await task();
    } catch (error) {
      if (error instanceof TokenRefused) this.leave('expired');
      else this.notices.warn(messageOf(error));
    } finally {
      this.setBusy(false);
    }
  }

  private setBusy(isBusy: boolean): void {
    this.isBusy = isBusy;
    this.root.ariaBusy = String(isBusy);
  }
}

const REMINDER_START = '<system-reminder>';
const REMINDER_END = '</system-reminder>';

/** A result without the reminders that Claude Code has put after it. */
export function withoutReminders(sent: string): string {
  let text = sent;
  while (text.trimEnd().endsWith(REMINDER_END)) {
    const start = text.lastIndexOf(REMINDER_START);
    if (start === -1) break;
    text = text.slice(0, start).trimEnd();
  }
  return text;
}

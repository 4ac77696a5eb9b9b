import { expect, test } from 'vitest';
import { webhookBody } from './webhook-body.ts';

const published = { version: 7, at: '2026-03-01T10:00:00.000Z', cause: 'pin', changes: [] };

test.for(['&', 'x&', 'xx&', '🙂'])('a long text of "%s" is cut between characters', (piece) => {
  const reason = piece.repeat(4000);
  const body = webhookBody({ ...published, reason });
  expect([...body.text].length).toBeLessThanOrEqual(3000);
  expect(body.text).toMatch(/\n(x|&amp;|🙂)+…$/u);
  expect(body.reason).toBe(reason);
});

test('a number that is published again after a restore gets another id', () => {
  const idAt = (at) => webhookBody({ ...published, reason: '', at }).id;
  expect(idAt(published.at)).not.toBe(idAt('2026-03-02T10:00:00.000Z'));
});

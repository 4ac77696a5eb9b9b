import { setImmediate as tick } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { GroupCommit, QueueFullError } from './group-commit.ts';

/** A queue whose commits end only when the test says so. */
function heldQueue(limits = { batchLimit: 2, queueLimit: 3 }) {
  const commits = [];
  const queue = new GroupCommit({
    commit: (items) => new Promise((resolve, reject) => commits.push({ items, resolve, reject })),
    isItemError: () => false,
    ...limits,
  });
  return { queue, commits };
}

test('an item is acknowledged only by its own commit, and the queue is bounded', async () => {
  const { queue, commits } = heldQueue();
  const acknowledge = vi.fn();
  for (const item of [1, 2, 3, 4]) void queue.submit(item).then(() => acknowledge(item));
  await expect(queue.submit(5)).rejects.toThrow(QueueFullError);

  for (const [index, stored] of [[], [1], [1, 2, 3]].entries()) {
    expect(acknowledge.mock.calls.flat()).toEqual(stored);
    commits[index].resolve();
    await tick();
  }
  expect(commits.map((commit) => commit.items)).toEqual([[1], [2, 3], [4]]);
});

test('an outage fails a batch at one attempt, and the next batch is still tried', async () => {
  const { queue, commits } = heldQueue();
  const results = Promise.allSettled([1, 2, 3, 4].map((item) => queue.submit(item)));
  const reason = new Error('down');
  for (const [index, outcome] of ['resolve', 'reject', 'resolve'].entries()) {
    commits[index][outcome](reason);
    await tick();
  }
  expect((await results).map((result) => result.reason)).toEqual([
    undefined,
    reason,
    reason,
    undefined,
  ]);
});

test('a long queue gets a second commit at the same time, but no third', async () => {
  const { queue, commits } = heldQueue({ batchLimit: 100, queueLimit: 100 });
  const acknowledge = vi.fn();
  for (let item = 0; item < 100; item++) void queue.submit(item).then(() => acknowledge(item));
  expect(commits.map(({ items }) => items.length)).toEqual([1, 40]);

  commits[1].resolve();
  await tick();
  expect(acknowledge.mock.calls.flat()).toEqual(commits[1].items);
  expect(commits.map(({ items }) => items.length)).toEqual([1, 40, 59]);
});

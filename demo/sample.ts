import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { numberedLines, TranscriptWriter } from './transcript-writer.ts';

const CONVERSATIONS = 60;

const rates = numberedLines(120, (n) => `  { zone: ${n}, cents: ${n * 35}, carrier: 'post' },`);
const orders = numberedLines(900, (n) => `  await ledger.post(order, step${n}Amount);`);
const photos = numberedLines(400, (n) => `./assets/photos/product-${n}.jpg`);
const matches = numberedLines(90, (n) => `src/orders.ts:${n}:  await ledger.post(order, amount);`);
const warnings = numberedLines(
  80,
  (n) => `src/cart.ts:${n}:7 warning: this variable is never used`,
);
const history = numberedLines(150, (n) => {
  const hash = createHash('sha1').update(String(n)).digest('hex').slice(0, 7);
  return `${hash} Bring the prices of week ${n} up to date`;
});

/**
 * An agent with one habit that the starting thresholds get wrong: in most conversations it insists
 * on reading a file again. So the retune job has a rule to loosen, and others to reward.
 */
function conversation(index: number): TranscriptWriter {
  const writer = new TranscriptWriter(`sample${index}`)
    .prompt('Shipping is charged twice on some orders. Find out why.')
    .bash('git log --oneline', history)
    .bash('find . -type f', photos)
    .bash('grep -rn ledger src', matches)
    .bash('npx eslint .', warnings)
    .read('/shop/src/rates.ts', rates)
    .read('/shop/src/orders.ts', orders)
    .read('/shop/src/rates.ts', rates);
  if (index % 5 !== 0) writer.read('/shop/src/rates.ts', rates);
  if (index % 2 === 0) writer.bash('grep -rn ledger src', matches);
  if (index % 3 === 0) writer.bash('npx eslint .', warnings);

  const faultyLine = index % 7 === 0 ? 700 : 40;
  return writer
    .edit('/shop/src/orders.ts', orders[faultyLine] ?? '')
    .say('The charge was posted twice. I removed the second one.');
}

export function writeSample(folder: string): void {
  for (let index = 0; index < CONVERSATIONS; index++) {
    const name = `${String(index).padStart(2, '0')}.jsonl`;
    writeFileSync(join(folder, name), conversation(index).toString());
  }
}

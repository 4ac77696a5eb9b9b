// The hook endpoint's round trip, as a client on loopback sees it, beside an empty Node process.
import { spawnSync } from 'node:child_process';
import { hookTraffic } from './hook-traffic.ts';
import { installClient } from './installed-client.ts';
import { figure, median, percentile, timed } from './measure.ts';

const WARM_UP_CALLS = 500;
const CALLS = 5000;

const client = await installClient();
try {
  const eventsOf = hookTraffic(client.project);
  const samples: number[] = [];
  const spawns: number[] = [];
  let actions = 0;

  for (let n = 0; n < WARM_UP_CALLS + CALLS; n++) {
    const { before, after, batch } = eventsOf(n);
    let answer = '';
    for (const event of [before, after, batch]) {
      if (event === after && answer.includes('"deny"')) continue;
      const time = await timed(async () => (answer = await client.hook(event)));
      if (n < WARM_UP_CALLS) continue;
      samples.push(time);
      if (answer !== '{}') actions++;
    }
    if (n % 100 === 0) {
      spawns.push(await timed(() => spawnSync(process.execPath, ['-e', '0'], { env: client.env })));
    }
  }

  figure('Hook events', samples.length, '');
  figure('  of which a rule acted on', actions, '', { atLeast: 1 });
  figure('Hook endpoint, median', median(samples), 'ms', { atMost: 1 });
  figure('Hook endpoint, p99', percentile(samples, 0.99), 'ms', { atMost: 5 });
  figure('Empty Node process, median', median(spawns), 'ms');
  figure('Empty Node process ÷ hook endpoint', median(spawns) / median(samples), '×', {
    atLeast: 25,
  });
} finally {
  client.remove();
}

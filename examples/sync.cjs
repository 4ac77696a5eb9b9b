// Reports the counters to your server, and prints the params that it has published.
const { createTurbo } = require('claude-turbo');

const turbo = createTurbo({ config: { telemetry_url: process.argv[2] }, autoSync: false });

turbo.sync().then((result) => {
  console.log(result.sent ? `Synced with ${result.server}.` : `Nothing sent: ${result.reason}.`);
  console.log(turbo.params());
});

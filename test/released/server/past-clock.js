// Loaded with --import, this sets a server's clock back by DAYS_AGO, so that it writes old events.
const offset = Number(process.env.DAYS_AGO) * 86_400_000;
const now = Date.now;

Date.now = () => now() - offset;
globalThis.Date = new Proxy(Date, {
  construct: (RealDate, args) => new RealDate(...(args.length > 0 ? args : [Date.now()])),
});

const without = (object, ...keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

/** What the commands print of a client's folder, less what depends on the build or on today's date. */
export async function whatCommandsPrint(machine) {
  const json = (...args) => machine.turbo(...args, '--json');
  const list = await json('list');
  const originals = [];
  for (const { id } of list.originals) {
    originals.push({ show: await json('show', id), expand: await machine.turbo('expand', id) });
  }
  return {
    status: without(await json('status'), 'version', 'problems'),
    stats: await json('stats'),
    params: await json('params'),
    config: await json('config', 'get'),
    profile: await json('profile'),
    telemetry: without(await json('telemetry', 'show'), 'version', 'platform', 'daily'),
    list,
    originals,
  };
}

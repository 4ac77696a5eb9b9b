const FIGURES = [
  'heuristics',
  'fp-rates?by=day',
  'fp-rates?by=level',
  'fp-rates?by=platform',
  'fp-rates?by=version',
  'savings',
  'retune/dry-run',
];

/** What a server serves from its database, but for the signature, which depends on the private key. */
export async function whatServerAnswers(server) {
  const params = await server.params();
  delete params.signature;
  const answers = { params };
  for (const path of [...FIGURES, 'params?limit=200']) {
    answers[path] = await server.admin('GET', path);
  }
  return answers;
}

export async function eventsOf(server) {
  return (await server.admin('GET', 'events?limit=1000')).events;
}

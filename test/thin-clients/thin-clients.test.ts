import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newMachine } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';

/** By its full path, since a version manager's Python would not see the system's packages. */
const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

const exampleOf = (client, language) =>
  new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``).exec(
    readFileSync(join(ROOT, 'clients', client, 'README.md'), 'utf8'),
  )[1];

/** The packed client's daemon, with one request in its ledger, and a copy of the thin clients. */
async function withDaemon(homeName) {
  const machine = await newMachine({ homeName });
  machine.configure({ upstream_url: machine.api.url });
  await machine.turbo('start');
  const body = { model: 'claude-opus-5-5', messages: [{ role: 'user', content: 'go' }] };
  const url = `http://127.0.0.1:${machine.port}/v1/messages`;
  await (await fetch(url, { method: 'POST', body: JSON.stringify(body) })).text();
  cpSync(join(ROOT, 'clients'), join(machine.root, 'claude-turbo', 'clients'), { recursive: true });
  Object.assign(machine.env, { GOPROXY: 'off', GOCACHE: join(ROOT, '.cache', 'go') });
  return machine;
}

/** With the long one, the daemon's socket lies outside its folder. */
const HOMES = ['home', 'h'.repeat(90)];

async function expectExampleToWork(machine, command) {
  const printed = await machine.sh(command);
  expect(printed).toMatch(/^retrying: connection refused by db.internal:5432\n\[claude-turbo: /);
  expect(printed.length).toBeLessThan(400);

  await machine.turbo('stop', '--now');
  const stopped = await machine.run('bash', ['-c', command]);
  expect(stopped.code).not.toBe(0);
  expect(stopped.stderr).toMatch(/daemon is not running .*tart it with "claude-turbo start"/);
  return printed;
}

test.for(HOMES)(
  'a wheel in a clean venv passes its tests and runs its README, in %s',
  async (home) => {
    const machine = await withDaemon(home);
    machine.file('example.py', exampleOf('python', 'python'));
    const tested = await machine.sh(`
    ${PYTHON} -m build --no-isolation --wheel --outdir dist ../claude-turbo/clients/python >&2
    ${PYTHON} -m venv --without-pip venv
    ${PYTHON} -m pip --python venv/bin/python install --no-index dist/*.whl >&2
    test -f venv/lib/*/site-packages/claude_turbo/py.typed
    export PYTHONPATH=$(echo venv/lib/*/site-packages) CLAUDE_TURBO_HOME=~/.claude-turbo
    ${PYTHON} -m pytest -q ../claude-turbo/clients/python/tests >pytest.log || cat pytest.log >&2
    cat pytest.log`);
    expect(tested).toMatch(/^\d+ passed in /m);

    const printed = await expectExampleToWork(machine, 'venv/bin/python example.py');
    expect(printed).toContain('Requests so far: 1\n');
  },
);

test.for(HOMES)('the Go module passes its tests and runs its README, in %s', async (home) => {
  const machine = await withDaemon(home);
  machine.file('main.go', exampleOf('go', 'go'));
  const tested = await machine.sh(`
    go mod init example
    ${exampleOf('go', 'sh')}
    go build -buildvcs=false -o example .
    cd ../claude-turbo/clients/go
    CLAUDE_TURBO_HOME=~/.claude-turbo go test -count=1 . || true`);
  expect(tested).toMatch(/^ok\s+claudeturbo/m);

  await expectExampleToWork(machine, './example');
});

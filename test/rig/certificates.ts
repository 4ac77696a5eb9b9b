import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** The paths of a private CA, and of a certificate that it signed for `localhost`, with its key. */
export function privateCertificates() {
  const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-ca-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const create = (args: string) =>
    execFileSync(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 ${args}`.split(' '),
      { cwd: folder, stdio: 'pipe' },
    );
  create('-subj /CN=authority -keyout ca-key.pem -out ca.pem');
  create(
    '-subj /CN=localhost -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE -CA ca.pem -CAkey ca-key.pem -keyout key.pem -out cert.pem',
  );
  const path = (name: string) => join(folder, `${name}.pem`);
  // Under root, PgBouncer runs as another user.
  for (const file of [folder, path('cert'), path('key')]) chmodSync(file, 0o755);
  return { ca: path('ca'), cert: path('cert'), key: path('key') };
}

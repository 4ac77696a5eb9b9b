import { randomBytes } from 'node:crypto';
import type { RunningConfig } from '../config/config.ts';
import type { Database } from '../database/database.ts';
import { digestOf } from '../http/bearer-token.ts';

const name = 'admin_token_sha256';

/** A generated token is printed by the one process that made it. Only its digest is kept. */
export async function adminTokenDigest(config: RunningConfig, database: Database): Promise<Buffer> {
  if (config.ADMIN_TOKEN !== undefined) return digestOf(config.ADMIN_TOKEN);

  const token = randomBytes(24).toString('hex');
  const data = { name, value: digestOf(token).toString('hex') };
  const { count } = await database.secret.createMany({ data, skipDuplicates: true });
  if (count > 0) console.log(`Admin token (shown only this once): ${token}`);

  const stored = await database.secret.findUniqueOrThrow({ where: { name } });
  return Buffer.from(stored.value, 'hex');
}

import { createPrivateKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { nameSuccessor, publicKeyOf } from '@claude-turbo/model-params';
import { Logger } from '@nestjs/common';
import type { Config } from '../config/config.ts';
import { StartupError } from '../config/startup-error.ts';
import type { Database, Transaction } from '../database/database.ts';
import { recordDecision } from '../projections/decisions.ts';
import { serverEvent, type ServerEvent } from '../event-log/events.ts';
import { lockDecisions } from '../event-log/turns.ts';
import { readFleetState } from '../projections/fleet-state.projection.ts';
import type { FleetState } from '../projections/fleet-state.ts';

export const SIGNING_KEY = Symbol('signing key');

const name = 'signing_key';
const logger = new Logger('signing');

/** The key that this process signs with. A change of key is recorded, with the old key's word for it. */
export function adoptSigningKey(
  config: Pick<Config, 'SIGNING_KEY' | 'SIGNING_KEY_PREVIOUS'>,
  database: Database,
): Promise<KeyObject> {
  return database.$transaction(async (tx) => {
    await lockDecisions(tx);
    const state = await readFleetState(tx);
    const secret = await tx.secret.findUnique({ where: { name } });
    const stored = secret ? createPrivateKey(secret.value) : undefined;
    const key = config.SIGNING_KEY ?? stored ?? (await generateKey(tx, state));

    const earlier = [stored, config.SIGNING_KEY_PREVIOUS].filter((old) => old !== undefined);
    await recordDecision(tx, decideKey(state, key, earlier));
    // A retired key could still vouch for any other to clients that have not moved on.
    if (stored && !stored.equals(key)) await tx.secret.delete({ where: { name } });
    return key;
  });
}

async function generateKey(tx: Transaction, state: FleetState): Promise<KeyObject> {
  if (state.publicKey !== null) {
    throw new StartupError(
      `SIGNING_KEY must be set: clients have pinned the key ${state.publicKey}, which is not in the database.`,
    );
  }
  const { privateKey } = generateKeyPairSync('ed25519');
  const value = privateKey.export({ format: 'pem', type: 'pkcs8' }).toString();
  await tx.secret.create({ data: { name, value } });
  return privateKey;
}

function decideKey(state: FleetState, key: KeyObject, earlier: KeyObject[]): ServerEvent[] {
  const to = publicKeyOf(key);
  const successions = [...new Map(earlier.map((old) => [publicKeyOf(old), old]))]
    .filter(([from]) => from !== to && (from === state.publicKey || !isRecorded(state, from, to)))
    .map(([, old]) => nameSuccessor(old, to));

  if (state.publicKey === to && successions.length === 0) return [];
  const isVouchedFor = successions.some(({ from }) => from === state.publicKey);
  if (state.publicKey !== null && state.publicKey !== to && !isVouchedFor) {
    logger.warn(
      `Clients that pinned the key ${state.publicKey} will refuse this process's params. Set SIGNING_KEY to that key, or SIGNING_KEY_PREVIOUS if it is being replaced.`,
    );
    // A replica that restarts with old settings in the middle of a rotation must not undo it.
    if (state.successions.some(({ from }) => from === to)) return [];
  }
  return [serverEvent('signing_key_changed', { public_key: to, successions })];
}

function isRecorded(state: FleetState, from: string, to: string): boolean {
  return state.successions.some((known) => known.from === from && known.to === to);
}

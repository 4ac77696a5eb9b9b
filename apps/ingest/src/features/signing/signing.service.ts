import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import {
  MAX_SUCCESSIONS,
  REPORT_FORMAT,
  signParams,
  type Params,
  type Seal,
} from '@claude-turbo/model-params';
import { Inject, Injectable, Logger } from '@nestjs/common';
import { DecisionsService } from '../../decisions/decisions.service.ts';
import { CONFIG, type Config } from '../../infrastructure/config/config.ts';
import { StartupError } from '../../infrastructure/config/startup-error.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';
import { FleetStateStore } from '../../projections/fleet-state.store.ts';
import type { FleetState } from '../../projections/fleet-state.ts';
import { decideKey } from './decide-key.ts';
import { SigningStore } from './signing.store.ts';

@Injectable()
export class SigningService {
  private readonly logger = new Logger('signing');
  private key?: KeyObject;

  constructor(
    @Inject(CONFIG) private readonly config: Pick<Config, 'SIGNING_KEY' | 'SIGNING_KEY_PREVIOUS'>,
    private readonly decisions: DecisionsService,
    private readonly fleetState: FleetStateStore,
    private readonly store: SigningStore,
  ) {}

  /** Takes the configured key, or else the stored one, or else a new one, and records any change. */
  async loadKey(): Promise<void> {
    this.key = await this.decisions.withLock(async (tx) => {
      const state = await this.fleetState.read(tx);
      const stored = await this.store.findKey(tx);
      const key = this.config.SIGNING_KEY ?? stored ?? (await this.generateKey(tx, state));

      const earlier = [stored, this.config.SIGNING_KEY_PREVIOUS].filter((old) => old !== undefined);
      const { events, breaksPins } = decideKey(state, key, earlier);
      if (breaksPins) {
        this.logger.warn(
          `Clients that pinned the key ${state.publicKey} will refuse this process's params. Set SIGNING_KEY to that key, or SIGNING_KEY_PREVIOUS if it is being replaced.`,
        );
      }
      await this.decisions.record(tx, events);
      // Anyone who read a retired key could name any successor to the clients that still pin it.
      if (stored && !stored.equals(key)) await this.store.deleteKey(tx);
      return key;
    });
  }

  sign({ params, successions }: FleetState): Params & Seal {
    if (!this.key) throw new Error('The signing key is not loaded. Call loadKey() at start-up.');
    const document = { ...params, report_format: REPORT_FORMAT };
    return signParams(document, this.key, successions.slice(-MAX_SUCCESSIONS));
  }

  private async generateKey(tx: Transaction, state: FleetState): Promise<KeyObject> {
    if (state.publicKey !== null) {
      throw new StartupError(
        `SIGNING_KEY must be set: clients have pinned the key ${state.publicKey}, which is not in the database.`,
      );
    }
    const { privateKey } = generateKeyPairSync('ed25519');
    await this.store.addKey(tx, privateKey);
    return privateKey;
  }
}

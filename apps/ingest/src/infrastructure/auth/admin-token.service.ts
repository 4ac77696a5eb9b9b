import { randomBytes } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { CONFIG, type Config } from '../config/config.ts';
import { AdminTokenStore } from './admin-token.store.ts';
import { digestOf, hasBearer } from './bearer-token.ts';

@Injectable()
export class AdminTokenService {
  private digest?: Buffer;

  constructor(
    @Inject(CONFIG) { ADMIN_TOKEN }: Pick<Config, 'ADMIN_TOKEN'>,
    private readonly store: AdminTokenStore,
  ) {
    if (ADMIN_TOKEN !== undefined) this.digest = digestOf(ADMIN_TOKEN);
  }

  /**
   * Without ADMIN_TOKEN, the first API process generates a token, prints it and stores its digest.
   * A worker does not call this, so it accepts no generated token.
   */
  async loadOrGenerate(): Promise<void> {
    if (this.digest) return;
    const token = randomBytes(24).toString('hex');
    const isFirst = await this.store.addDigest(digestOf(token));
    if (isFirst) console.log(`Admin token (shown only this once): ${token}`);
    this.digest = await this.store.readDigest();
  }

  accepts(request: FastifyRequest): boolean {
    return this.digest !== undefined && hasBearer(request, this.digest);
  }
}

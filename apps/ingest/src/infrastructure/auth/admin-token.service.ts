import { randomBytes } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { DEFAULT_ADMIN, type Admin } from '../config/admin-tokens.ts';
import { CONFIG, type Config } from '../config/config.ts';
import { AdminTokenStore } from './admin-token.store.ts';
import { digestOf, hasBearer } from './bearer-token.ts';

/** A read-only token may make these requests and no others, so a GET must never change anything. */
export function onlyReads({ method }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD';
}

@Injectable()
export class AdminTokenService {
  private digest?: Buffer;
  private readonly named: { digest: Buffer; admin: Admin }[];

  constructor(
    @Inject(CONFIG)
    { ADMIN_TOKEN, ADMIN_TOKENS = [] }: Pick<Config, 'ADMIN_TOKEN' | 'ADMIN_TOKENS'>,
    private readonly store: AdminTokenStore,
  ) {
    if (ADMIN_TOKEN !== undefined) this.digest = digestOf(ADMIN_TOKEN);
    this.named = ADMIN_TOKENS.map(({ token, ...admin }) => ({ digest: digestOf(token), admin }));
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

  /** Undefined if the request's token is missing or wrong. */
  holderOf(request: FastifyRequest): Admin | undefined {
    if (this.digest !== undefined && hasBearer(request, this.digest)) return DEFAULT_ADMIN;
    return this.named.find(({ digest }) => hasBearer(request, digest))?.admin;
  }
}

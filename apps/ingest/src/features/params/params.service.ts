import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { FleetStateStore } from '../../projections/fleet-state.store.ts';
import { SigningService } from '../signing/signing.service.ts';

/** A version that another process published can go unseen here for this long. */
const CACHE_MS = 1000;

interface SignedParams {
  body: string;
  etag: string;
}

/** Builds the body of `GET /v1/params`. However many clients ask, it is read once a second. */
@Injectable()
export class ParamsService {
  private cached?: { params: Promise<SignedParams>; until: number };

  constructor(
    private readonly fleetState: FleetStateStore,
    private readonly signing: SigningService,
  ) {}

  current(): Promise<SignedParams> {
    const now = performance.now();
    if (!this.cached || now >= this.cached.until) {
      this.cached = { params: this.read(), until: now + CACHE_MS };
    }
    return this.cached.params;
  }

  /** Waits for an action that may publish, so that this replica serves its result at once. */
  async refreshAfter<Result>(action: Promise<Result>): Promise<Result> {
    try {
      return await action;
    } finally {
      this.cached = undefined;
    }
  }

  private async read(): Promise<SignedParams> {
    const body = JSON.stringify(this.signing.sign(await this.fleetState.read()));
    // The version would not do as a tag: a new key does not change it, and a restore may reuse it.
    return { body, etag: `"${createHash('sha256').update(body).digest('base64url')}"` };
  }
}

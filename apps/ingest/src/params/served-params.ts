import { createHash, type KeyObject } from 'node:crypto';
import { MAX_SUCCESSIONS, signParams } from '@claude-turbo/model-params';
import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../database/database.ts';
import { SIGNING_KEY } from '../signing/signing-key.ts';
import { readFleetState } from '../projections/fleet-state.projection.ts';

/** How long a version that another process published can go unseen here. */
const KEEP_MS = 1000;

interface Document {
  body: string;
  etag: string;
}

/** The signed body of `GET /v1/params`. However many clients ask, it is read once a second. */
@Injectable()
export class ServedParams {
  private kept?: { document: Promise<Document>; until: number };

  constructor(
    private readonly database: Database,
    @Inject(SIGNING_KEY) private readonly key: KeyObject,
  ) {}

  current(): Promise<Document> {
    const now = performance.now();
    if (!this.kept || now >= this.kept.until) {
      this.kept = { document: this.read(), until: now + KEEP_MS };
    }
    return this.kept.document;
  }

  /** Waits for an action that may publish, so that this replica serves its result at once. */
  async after<Result>(action: Promise<Result>): Promise<Result> {
    try {
      return await action;
    } finally {
      this.kept = undefined;
    }
  }

  private async read(): Promise<Document> {
    const { params, successions } = await readFleetState(this.database);
    const body = JSON.stringify(signParams(params, this.key, successions.slice(-MAX_SUCCESSIONS)));
    // Not the version number, which a new key leaves alone and a restored database may use again.
    return { body, etag: `"${createHash('sha256').update(body).digest('base64url')}"` };
  }
}

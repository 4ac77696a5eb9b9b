import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { CONFIG, type Config } from '../config/config.ts';
import { digestOf, hasBearer, wrongToken } from './bearer-token.ts';

@Injectable()
export class IngestGuard implements CanActivate {
  private readonly digests: Buffer[];

  constructor(@Inject(CONFIG) config: Pick<Config, 'INGEST_TOKEN' | 'INGEST_TOKEN_PREVIOUS'>) {
    const tokens = [config.INGEST_TOKEN, config.INGEST_TOKEN_PREVIOUS];
    this.digests = tokens.filter((token) => token !== undefined).map(digestOf);
  }

  canActivate(context: ExecutionContext): boolean {
    if (this.digests.length === 0) return true;
    const http = context.switchToHttp();
    if (this.digests.some((digest) => hasBearer(http.getRequest(), digest))) return true;
    throw wrongToken(http.getResponse(), 'INGEST_TOKEN');
  }
}

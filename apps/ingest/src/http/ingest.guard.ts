import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { digestOf, requireBearer } from './bearer-token.ts';

@Injectable()
export class IngestGuard implements CanActivate {
  private readonly digest?: Buffer;

  constructor(@Inject(CONFIG) config: RunningConfig) {
    if (config.INGEST_TOKEN !== undefined) this.digest = digestOf(config.INGEST_TOKEN);
  }

  canActivate(context: ExecutionContext): boolean {
    return this.digest === undefined || requireBearer(context, this.digest, 'INGEST_TOKEN');
  }
}

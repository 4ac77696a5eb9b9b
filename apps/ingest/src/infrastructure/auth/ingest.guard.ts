import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { CONFIG, type Config } from '../config/config.ts';
import { digestOf, hasBearer, wrongToken } from './bearer-token.ts';

@Injectable()
export class IngestGuard implements CanActivate {
  private readonly digest?: Buffer;

  constructor(@Inject(CONFIG) { INGEST_TOKEN }: Pick<Config, 'INGEST_TOKEN'>) {
    if (INGEST_TOKEN !== undefined) this.digest = digestOf(INGEST_TOKEN);
  }

  canActivate(context: ExecutionContext): boolean {
    if (this.digest === undefined) return true;
    const http = context.switchToHttp();
    if (hasBearer(http.getRequest(), this.digest)) return true;
    throw wrongToken(http.getResponse(), 'INGEST_TOKEN');
  }
}

import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { requireBearer } from '../http/bearer-token.ts';

export const ADMIN_DIGEST = Symbol('admin token digest');

@Injectable()
export class AdminGuard implements CanActivate {
  constructor(@Inject(ADMIN_DIGEST) private readonly digest: Buffer) {}

  canActivate(context: ExecutionContext): boolean {
    return requireBearer(context, this.digest, 'ADMIN_TOKEN');
  }
}

import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { AdminTokenService } from './admin-token.service.ts';
import { wrongToken } from './bearer-token.ts';

@Injectable()
export class AdminGuard implements CanActivate {
  constructor(private readonly adminToken: AdminTokenService) {}

  canActivate(context: ExecutionContext): boolean {
    const http = context.switchToHttp();
    if (this.adminToken.holderOf(http.getRequest())) return true;
    throw wrongToken(http.getResponse(), 'ADMIN_TOKEN');
  }
}

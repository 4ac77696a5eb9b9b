import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module.ts';
import { AdminTokenService } from './admin-token.service.ts';
import { AdminTokenStore } from './admin-token.store.ts';

@Module({
  imports: [DatabaseModule],
  providers: [AdminTokenService, AdminTokenStore],
  exports: [AdminTokenService],
})
export class AuthModule {}

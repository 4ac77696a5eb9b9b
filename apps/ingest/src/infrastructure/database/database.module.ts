import { Module } from '@nestjs/common';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { Database } from './database.ts';
import { Transactions } from './transactions.ts';

@Module({
  providers: [
    {
      provide: Database,
      inject: [CONFIG],
      useFactory: (config: RunningConfig) => Database.open(config.DATABASE_URL),
    },
    Transactions,
  ],
  exports: [Database, Transactions],
})
export class DatabaseModule {}

import { Module, type DynamicModule } from '@nestjs/common';
import { CONFIG, type RunningConfig } from './config.ts';

@Module({})
export class ConfigModule {
  static forRoot(config: RunningConfig): DynamicModule {
    const providers = [{ provide: CONFIG, useValue: config }];
    return { module: ConfigModule, global: true, providers, exports: [CONFIG] };
  }
}

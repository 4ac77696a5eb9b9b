import { CATALOGUE, RULE_IDS, WEIGHT_BOUNDS } from '@claude-turbo/model-params';
import { Controller, Get, Inject, NotFoundException, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CONFIG, type Config } from '../../infrastructure/config/config.ts';
import { loadAssets, toAsset } from './assets.ts';
import type { Setup } from './browser/setup.ts';

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  // Even if the script fails to load, the sign-in form cannot send the token anywhere.
  "form-action 'none'",
  "frame-ancestors 'none'",
  // The browser itself then refuses innerHTML and its like.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

/** Serves the page's files. They hold no fleet data, which the page fetches with the admin token. */
@ApiExcludeController()
@Controller()
export class DashboardController {
  private readonly assets = loadAssets();

  constructor(@Inject(CONFIG) config: Pick<Config, 'INGEST_TOKEN'>) {
    const setup: Setup = {
      needsIngestToken: config.INGEST_TOKEN !== undefined,
      weightBounds: WEIGHT_BOUNDS,
      untunedRules: RULE_IDS.filter((id) => CATALOGUE[id].noOverrideSignal),
    };
    this.assets.set('setup.json', toAsset('setup.json', Buffer.from(JSON.stringify(setup))));
  }

  @Get()
  page(@Res() reply: FastifyReply): void {
    this.asset('index.html', reply);
  }

  @Get('dashboard/:name')
  asset(@Param('name') name: string, @Res() reply: FastifyReply): void {
    const asset = this.assets.get(name);
    if (!asset) throw new NotFoundException('The dashboard has no such file.');

    reply.headers({
      'cache-control': 'no-cache',
      'content-security-policy': CONTENT_SECURITY_POLICY,
      etag: asset.etag,
    });
    if (reply.request.headers['if-none-match'] === asset.etag) reply.code(304).send();
    else reply.type(asset.type).send(asset.body);
  }
}

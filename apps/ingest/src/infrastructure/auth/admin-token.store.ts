import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.ts';

const name = 'admin_token_sha256';

@Injectable()
export class AdminTokenStore {
  constructor(private readonly database: Database) {}

  /** Returns false, and changes nothing, if a digest is stored already. */
  async addDigest(digest: Buffer): Promise<boolean> {
    const data = { name, value: digest.toString('hex') };
    const { count } = await this.database.secret.createMany({ data, skipDuplicates: true });
    return count > 0;
  }

  async readDigest(): Promise<Buffer> {
    const { value } = await this.database.secret.findUniqueOrThrow({ where: { name } });
    return Buffer.from(value, 'hex');
  }
}

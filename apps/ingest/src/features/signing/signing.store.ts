import { createPrivateKey, type KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../infrastructure/database/transactions.ts';

const name = 'signing_key';

/** Only a generated key is stored. One from SIGNING_KEY never reaches the database. */
@Injectable()
export class SigningStore {
  async findKey(tx: Transaction): Promise<KeyObject | undefined> {
    const secret = await tx.secret.findUnique({ where: { name } });
    return secret ? createPrivateKey(secret.value) : undefined;
  }

  async addKey(tx: Transaction, key: KeyObject): Promise<void> {
    const value = key.export({ format: 'pem', type: 'pkcs8' }).toString();
    await tx.secret.create({ data: { name, value } });
  }

  async deleteKey(tx: Transaction): Promise<void> {
    await tx.secret.delete({ where: { name } });
  }
}

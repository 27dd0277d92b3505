import { createHash, randomBytes } from 'node:crypto';

export { accountOfToken } from '../../common/token.js';

/** The prefix lets a secret scanner find it. The account is under the hash, so the hash opens no other account. */
export function newToken(account: string): string {
  return `anteroom_${account}_${randomBytes(32).toString('hex')}`;
}

export function tokenHash(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

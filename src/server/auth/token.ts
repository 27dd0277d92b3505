import { createHash, randomBytes } from 'node:crypto';

const TOKEN = /^anteroom_([a-z0-9-]{1,63})_[0-9a-f]{64}$/;

/** The prefix lets a secret scanner find it. The account is under the hash, so the hash opens no other account. */
export function newToken(account: string): string {
  return `anteroom_${account}_${randomBytes(32).toString('hex')}`;
}

/** Undefined for text that is no token. */
export function accountOfToken(token: string): string | undefined {
  return TOKEN.exec(token)?.[1];
}

export function tokenHash(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

const TOKEN = /^anteroom_([a-z0-9-]{1,63})_[0-9a-f]{64}$/;

/** The account that a token names. Undefined for text that is no token. */
export function accountOfToken(token: string): string | undefined {
  return TOKEN.exec(token)?.[1];
}

export interface HostRule {
  readonly account: string | undefined;
  /** It may start with `*.`, which stands for any subdomain. */
  readonly host: string;
  readonly port: string | undefined;
}

const RULE = /^(?:([a-z0-9-]+)=)?((?:\*\.)?\w[\w.-]*|\[[0-9a-f:]+\])(?::(\d{1,5}))?$/;

/** Reads `[account=][*.]host[:port]`. */
export function parseHostRule(written: string): HostRule | undefined {
  const [, account, host, port] = RULE.exec(written.toLowerCase()) ?? [];
  return host === undefined ? undefined : { account, host, port };
}

/** What the operator lets sources use. `apply` stores it, so that later commands on that state obey it too. */
export interface OperatorSettings {
  /** Each is `[account=][*.]host[:port]`. */
  readonly allowedHosts?: readonly string[] | undefined;
  /** Holds `<account>/<secret>/<key>`. */
  readonly secretsDirectory?: string | undefined;
  readonly extensionDirectory?: string | undefined;
  /** DuckDB's memory, such as `1GB`. */
  readonly memoryLimit?: string | undefined;
  /** How old the copy of a remote source may be. */
  readonly refreshSeconds?: number | undefined;
}

/** Whether a value is a size such as `512MB` or `4GB`. */
export function isMemorySize(value: unknown): boolean {
  return typeof value === 'string' && /^[1-9]\d{0,5}(\.\d+)? ?[MGT]i?B$/i.test(value);
}

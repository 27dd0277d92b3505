import { connect } from 'node:net';
import { CannotRun, errorCode } from '../../common/errors.js';
import { SourceError } from '../source.js';
import { shown } from '../shown.js';
import { parseHostRule } from './host-rule.js';

export interface Address {
  /** In lower case. An IPv6 address has its brackets. */
  readonly host: string;
  readonly port: number;
}

export const CONNECT_SECONDS = 10;

export function withoutBrackets(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

/** Makes the check of the operator's rules, each `[account=][*.]host[:port]`. With no rule, no host is allowed. */
export function hostGuard(written: readonly string[]): (account: string, address: Address) => void {
  const rules = written.map((rule) => {
    const parsed = parseHostRule(rule);
    if (parsed) return parsed;
    throw new CannotRun(`${shown(rule)} is not a host to allow.`, 'Write db.example.com:5432, or acme=*.example.com.');
  });
  return (account, { host, port }) => {
    const isAllowed = rules.some(
      (rule) =>
        (rule.account ?? account) === account &&
        Number(rule.port ?? port) === port &&
        (rule.host.startsWith('*.') ? host.endsWith(rule.host.slice(1)) : host === rule.host),
    );
    if (isAllowed && parseHostRule(host)?.host === host && !host.startsWith('*')) return;
    throw new SourceError(
      `The operator has not allowed the host ${shown(`${host}:${port}`)}.`,
      `Ask the operator for --allow-host ${account}=${host}:${port}.`,
      // With no rule at all, this is a check away from the server, as in CI.
      rules.length === 0 ? 'absent' : 'invalid',
    );
  };
}

/** Finds out that a server is down without holding one of the few threads on which DuckDB's calls wait. */
export function requireReachable({ host, port }: Address): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host: withoutBrackets(host), port, timeout: CONNECT_SECONDS * 1000 });
    const fail = (cause = 'no answer'): void => {
      socket.destroy();
      const remedy = 'Check the address, and that the server is up. It will be tried again.';
      reject(new SourceError(`Cannot reach ${host}:${port} (${cause}).`, remedy, 'transient'));
    };
    socket.once('connect', () => (socket.destroy(), resolve()));
    socket.once('timeout', fail).once('error', (error) => fail(errorCode(error)));
  });
}

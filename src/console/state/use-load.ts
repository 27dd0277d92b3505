import { useEffect, useState } from 'preact/hooks';
import type { Refusal } from '../../common/refusal.js';
import { asRefusal } from '../api/failure.js';

export interface Load<T> {
  readonly value?: T;
  readonly failure?: Refusal;
  readonly reload: () => void;
}

const RETRY_MS = 2000;

/**
 * Loads what `key` names. A new key starts from nothing. A new `version` loads it again, and what is shown stays until
 * the answer comes. What fails for a passing cause, such as a server that is away, is tried again by itself.
 */
export function useLoad<T>(key: string, version: unknown, load: () => Promise<T>): Load<T> {
  const [answer, setAnswer] = useState<{ key: string; value?: T; failure?: Refusal }>();
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    let isWanted = true;
    load().then(
      (value) => isWanted && setAnswer({ key, value }),
      (error: unknown) => isWanted && setAnswer({ key, failure: asRefusal(error) }),
    );
    return () => void (isWanted = false);
  }, [key, version, attempt]);
  useEffect(() => {
    const isPassing = answer?.failure?.code === 'UNAVAILABLE' || answer?.failure?.code === 'LIMIT_EXCEEDED';
    const timer = isPassing ? setTimeout(() => setAttempt((count) => count + 1), RETRY_MS) : undefined;
    return () => clearTimeout(timer);
  }, [answer]);
  return {
    ...(answer?.key === key && answer),
    reload() {
      if (answer?.failure) setAnswer(undefined);
      setAttempt(attempt + 1);
    },
  };
}

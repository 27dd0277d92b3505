import { useState } from 'preact/hooks';
import { recallJson, remember } from './storage.js';

/** State that outlives its page and a reload, as JSON in the tab's storage. The key must not change. */
export function useKept<T>(key: string, initial: () => T): [T, (change: (now: T) => T) => void] {
  const [value, setValue] = useState(() => recallJson<T>(key) ?? initial());
  const update = (change: (now: T) => T): void =>
    setValue((now) => {
      const next = change(now);
      remember(key, JSON.stringify(next));
      return next;
    });
  return [value, update];
}

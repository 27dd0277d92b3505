type Area = 'sessionStorage' | 'localStorage';

const PREFIX = 'anteroom.';

/** A browser may deny storage, or have none left. The console then works on, and forgets at a reload. */
function attempt<T>(work: () => T): T | null {
  try {
    return work();
  } catch {
    return null;
  }
}

export function recall(key: string, area: Area = 'sessionStorage'): string | null {
  return attempt(() => window[area].getItem(PREFIX + key));
}

export function remember(key: string, value: string, area: Area = 'sessionStorage'): void {
  attempt(() => window[area].setItem(PREFIX + key, value));
}

export function recallJson<T>(key: string): T | null {
  return attempt(() => JSON.parse(recall(key) ?? 'null') as T | null);
}

export function forget(key: string): void {
  attempt(() => sessionStorage.removeItem(PREFIX + key));
}

/** Drops the tab's token, drafts and results. */
export function forgetTab(): void {
  attempt(() => {
    for (const key of Object.keys(sessionStorage)) if (key.startsWith(PREFIX)) sessionStorage.removeItem(key);
  });
}
